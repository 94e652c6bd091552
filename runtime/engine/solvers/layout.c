#include "engine/solvers/layout.h"

#include "engine/core/naming.h"
#include "engine/propagate/indexing.h"
#include "engine/propagate/vertices.h"
#include "engine/solvers/solvers.h"

typedef struct engine_layout {
    engine_rank *rank;
    engine_config config;
    engine_program_set *running; /* where config.programs come from, unless they are as given */
    engine_program_set *former;  /* by which rank 0 reads the old row tables until the new ones are up */
    engine_program_set *next;    /* where config.next_programs come from */
} engine_layout;

static void decide_lag(const engine_rank *rank, engine_column *column) {
    const engine_programs *next = rank->config->next_programs;
    column->lags = next && column->program == &next->items[next->count - 1];
    column->budget = column->lags ? 0 : INT64_MAX;
    column->watched = !column->lags && rank->watched;
}

static void start_column(engine_rank *rank, engine_column *column, const engine_program *program) {
    const graph_store *graph = &rank->graph;
    engine_column_init(column, program, (uint32_t)(column - rank->columns));
    decide_lag(rank, column);
    column->values = column->reads_weight ? rank->values : NULL;
    column->unseeded = rank->knows_direction;
    if (column->unseeded) column->seeded = 0;
    column->solver = engine_solver_of(program);
    if (column->solver) column->solving = column->solver->create(rank, column);
    if (!graph->capacity) return;
    engine_column_grow(column, graph->capacity);
    if (column->solver) column->solver->grow(column->solving, graph->capacity);
    for (graph_slot slot = 0, slots[ENGINE_CHUNK]; slot < graph->slots;) {
        size_t count = 0;
        for (; slot < graph->slots && count < ENGINE_CHUNK; slot++) {
            rank->chunk.selves[count] = graph_key_to_vertex(graph->keys[slots[count] = slot]);
            count += graph->keys[slot] != 0;
        }
        engine_vertices_start_column(rank, column, slots, count);
    }
}

static void free_column(engine_column *column) {
    if (column->solver) column->solver->destroy(column->solving);
    engine_column_free(column);
}

/* Takes it from among the old ones if it is there. */
static void add_column(engine_rank *rank, const engine_program *program, engine_column *old, size_t old_count) {
    engine_column *column = &rank->columns[rank->column_count++];
    for (engine_column *kept = old; kept < old + old_count; kept++) {
        if (!kept->program || kept->program->algorithm != program->algorithm) continue;
        *column = *kept;
        kept->program = NULL;
        column->program = program;
        column->index = (uint32_t)(column - rank->columns);
        decide_lag(rank, column);
        if (column->solver) column->solver->rehome(column->solving, column);
        return;
    }
    start_column(rank, column, program);
}

static void lay_out_columns(engine_rank *rank) {
    const engine_programs *programs = engine_working_programs(rank->config), *shown = rank->config->programs;
    rank->watched = !rank->bare && engine_is_watched(rank->config);
    size_t widest = 1, old_count = rank->column_count;
    for (size_t i = 0; i < programs->count; i++) widest = BASE_MAX(widest, programs->items[i].words);
    rank->chunk.offers = base_resize(rank->chunk.offers, ENGINE_CHUNK * widest, sizeof(remo_word));
    rank->chunk.back_offers = base_resize(rank->chunk.back_offers, ENGINE_CHUNK * widest, sizeof(remo_word));
    engine_column *old = rank->columns;
    rank->columns = base_alloc(programs->count, sizeof *rank->columns);
    rank->column_count = 0;
    rank->half_words = rank->event_words;
    for (int solved = 0; solved < 2; solved++) {
        rank->flowing_count = rank->column_count;
        for (const engine_program *program = programs->items; program < programs->items + programs->count; program++) {
            if ((engine_solver_of(program) != NULL) != solved) continue;
            size_t place = (size_t)(program - programs->items);
            add_column(rank, place < shown->count ? &shown->items[place] : program, old, old_count);
            rank->half_words += solved ? 0 : 1 + program->words;
        }
    }
    rank->may_unmap = true;
    for (size_t i = 0; i < old_count; i++)
        if (old[i].program) free_column(&old[i]);
    rank->may_unmap = false;
    free(old);
}

static void take_programs(engine_layout *layout, engine_program_set *programs) {
    const engine_rank *rank = layout->rank;
    engine_config *config = &layout->config;
    engine_program_set_free(layout->former);
    layout->former = layout->running;
    layout->running = programs;
    engine_program_set_configure(programs, config);
    config->snapshot_every = rank->bare ? 0 : rank->given->snapshot_every;
    config->settle_every = rank->bare ? 0 : rank->given->settle_every;
    if (!rank->bare && config->settles_as_needed)
        config->settle_every = engine_trigger_count(config) || config->changes_path ? ENGINE_WATCHED_SETTLE_EVERY
                                                                                    : ENGINE_LIVE_SETTLE_EVERY;
}

static void init(void *self) {
    engine_layout *layout = self;
    engine_rank *rank = layout->rank;
    layout->config = *rank->given;
    const engine_config *config = rank->config = &layout->config;
    rank->graph.weighted =
        config->programs->rules_read_weights || config->keeps_weights || engine_keeps_records(config);
    rank->graph.parallel = config->repeats == REMO_REPEATS_EACH;
    rank->event_words = 2 + rank->graph.weighted;
    rank->timed_words =
        TIMED_WEIGHT + rank->graph.weighted + config->reading.property_count + engine_keeps_records(config);
    rank->bare = engine_is_reconfigurable(config);
    if (rank->bare) take_programs(layout, engine_program_set_empty());
    lay_out_columns(rank);
}

static void release(void *self) {
    engine_layout *layout = self;
    engine_rank *rank = layout->rank;
    for (size_t i = 0; i < rank->column_count; i++) free_column(&rank->columns[i]);
    free(rank->columns);
    free(rank->chunk.offers);
    free(rank->chunk.back_offers);
    engine_program_set_free(layout->running);
    engine_program_set_free(layout->former);
    engine_program_set_free(layout->next);
    rank->config = rank->given;
}

const engine_part engine_layout_part = {.size = sizeof(engine_layout), .init = init, .release = release};

void engine_layout_adopt(engine_rank *rank, engine_program_set *programs) {
    engine_layout *layout = ENGINE_PART(rank, layout);
    rank->bare = false;
    take_programs(layout, programs);
    lay_out_columns(rank);
    engine_program_set_free(layout->next);
    layout->next = NULL;
    rank->throttle = 0;
    engine_naming_keep_cited(rank->naming);
    engine_notify(rank, ON_ALGORITHMS_CHANGED);
}

void engine_layout_foresee(engine_rank *rank, engine_program_set *programs) {
    engine_layout *layout = ENGINE_PART(rank, layout);
    layout->next = programs;
    layout->config.next_programs = engine_program_set_programs(programs);
    rank->has_work_left = true;
    lay_out_columns(rank);
    engine_naming_keep_cited(rank->naming);
}

void engine_layout_learn_kind(engine_rank *rank, bool directed, bool timed) {
    rank->knows_direction = true;
    rank->directed = directed;
    rank->timed = timed;
    if (directed && engine_needs_in_edges(rank, true)) graph_keep_in_edges(&rank->graph);
    engine_notify(rank, ON_KIND_KNOWN);
}
