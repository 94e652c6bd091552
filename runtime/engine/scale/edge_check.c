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

static void check(const edge_check *self, double weight, const double *numbers) {
    base_error cause;
    if (!self->error->status && engine_requirements_check(&self->config, weight, numbers, &cause))
        base_fail(self->error, REMO_FAILED, "the graph has an edge on which %.900s", cause.message);
}

/* A timed graph also has adds that are yet to take effect. */
static void check_item(void *context, engine_item_kind kind, graph_key key, base_text body) {
    const edge_check *self = context;
    uint64_t event[ENGINE_MOST_TIMED_WORDS];
    base_unpacker in = base_unpack(body);
    if (kind != ITEM_EVENT || !engine_time_read_event(self->rank, key, &in, event) || !engine_timed_adds_edge(event))
        return;
    double values[1 + REMO_MAX_PROPERTIES];
    memcpy(values, event + TIMED_WEIGHT, (self->rank->timed_words - TIMED_WEIGHT) * sizeof *values);
    check(self, values[0], values + 1);
}

static bool check_slots(const edge_check *self, engine_walk *walk) {
    const graph_store *graph = &self->rank->graph;
    double last = NAN;
    for (size_t done = 0; done < ENGINE_REPAIR_EDGES && walk->next < graph->slots; done++) {
        const graph_map *edges = &graph->edges[GRAPH_OUT][walk->next++];
        GRAPH_EACH_ENTRY(neighbour, value, edges) {
            if (graph_weight_at(edges, value) != last) check(self, last = graph_weight_at(edges, value), NULL);
            if (!edges->value_bytes) break;
        }
        done += graph_map_groups(edges);
    }
    return walk->next < graph->slots;
}

bool engine_edge_check_step(engine_rank *rank, const engine_program_set *program_set, engine_walk *walk,
                            base_error *error) {
    edge_check self = {rank, *rank->config, error};
    engine_program_set_configure(program_set, &self.config);
    if (!brings_requirements(rank, self.config.programs)) return false;
    base_bytes body = {0};
    bool goes_on = rank->timed
                       ? engine_time_part.pack(ENGINE_PART(rank, time), walk,
                                               &(engine_sink){.body = &body, .take = check_item, .context = &self})
                       : check_slots(&self, walk);
    free(body.items);
    return goes_on && !error->status;
}
