#include "engine/scale/edge_check.h"

#include "engine/core/requirements.h"
#include "engine/time/time.h"

typedef struct {
    const engine_rank *rank;
    engine_config config;
    base_error *error;
} edge_check;

static bool brings_requirements(const engine_rank *rank, const engine_programs *programs) {
    for (const engine_program *program = programs->items; program < programs->items + programs->count; program++) {
        bool is_new = true;
        for (size_t i = 0; i < rank->column_count; i++)
            is_new &= rank->columns[i].program->algorithm != program->algorithm;
        for (uint32_t i = 0; is_new && i < program->algorithm->requirement_count; i++)
            if (program->algorithm->requirements[i].reads_weight) return true;
    }
    return false;
}

static void refuse(const edge_check *self, const base_error *cause) {
    if (!self->error->status)
        base_fail(self->error, REMO_FAILED, "the graph has an edge on which %.900s", cause->message);
}

/* A timed graph also has adds that are yet to take effect. */
static void check_item(void *context, engine_item_kind kind, graph_key key, base_text body) {
    const edge_check *self = context;
    uint64_t event[ENGINE_MOST_TIMED_WORDS];
    base_unpacker in = base_unpack(body);
    base_error cause;
    if (kind == ITEM_EVENT && engine_time_read_event(self->rank, key, &in, event) &&
        engine_time_check_event(&self->config, event, &cause))
        refuse(self, &cause);
}

static bool check_slots(const edge_check *self, engine_walk *walk) {
    const graph_store *graph = &self->rank->graph;
    const engine_edge_values *details = self->rank->values;
    double last = NAN;
    for (size_t done = 0; done < ENGINE_REPAIR_EDGES && walk->next < graph->slots; done++) {
        const graph_map *edges = &graph->edges[GRAPH_OUT][walk->next++];
        for (graph_edge_walk edge = {0}; graph_edge_next(edges, &edge); last = edge.weight) {
            const double *values = details ? details->look_up(details->self, edge.weight) : &edge.weight;
            base_error cause;
            if (edge.weight != last &&
                engine_requirements_check(&self->config, *values, details ? values + 1 : NULL, &cause))
                refuse(self, &cause);
            if (!edges->value_bytes) break;
        }
        done += graph_map_groups(edges);
    }
    return walk->next < graph->slots;
}

/* The edges, and then, in the walk's next era, the events. */
bool engine_edge_check_step(engine_rank *rank, const engine_program_set *program_set, engine_walk *walk,
                            base_error *error) {
    edge_check self = {rank, *rank->config, error};
    engine_program_set_configure(program_set, &self.config);
    if (!brings_requirements(rank, self.config.programs)) return false;
    base_bytes body = {0};
    bool goes_on = walk->era
                       ? engine_time_part.pack(ENGINE_PART(rank, time), walk,
                                               &(engine_sink){.body = &body, .take = check_item, .context = &self})
                       : check_slots(&self, walk);
    if (!goes_on && !walk->era && rank->timed) *walk = (engine_walk){.era = 1}, goes_on = true;
    free(body.items);
    return goes_on && !error->status;
}
