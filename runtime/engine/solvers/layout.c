#include "engine/solvers/layout.h"

#include "engine/core/naming.h"
#include "engine/input/reader.h"
#include "engine/output/aggregates.h"
#include "engine/output/ending.h"
#include "engine/output/report.h"
#include "engine/output/watch.h"
#include "engine/propagate/vertices.h"
#include "engine/solvers/solvers.h"
#include "engine/time/time.h"

static bool is_watched(const engine_rank *rank) {
    const engine_config *config = rank->config;
    return !rank->bare && !config->present &&
           (config->live || config->changes_path || engine_watch_trigger_count(config));
}

static void decide_lag(const engine_rank *rank, engine_column *column) {
    const engine_programs *next = rank->config->next_programs;
    column->lags = next && column->program == &next->items[next->count - 1];
    column->budget = column->lags ? 0 : INT64_MAX;
    column->watched = !column->lags && is_watched(rank);
}

static void start_column(engine_rank *rank, engine_column *column, const engine_program *program) {
    const graph_store *graph = &rank->graph;
    engine_column_init(column, program, (uint32_t)(column - rank->columns));
    decide_lag(rank, column);
    column->details = column->reads_weight ? rank->details : NULL;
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

static void renew_aggregates(engine_rank *rank) {
    if (rank->aggregates) engine_aggregates_destroy(rank->aggregates);
    rank->aggregates = rank->config->present ? NULL : engine_aggregates_create(rank);
}

static void lay_out(engine_rank *rank) {
    lay_out_columns(rank);
    renew_aggregates(rank);
    engine_watch *old = rank->watch;
    rank->watch = is_watched(rank) ? engine_watch_create(rank) : NULL;
    if (rank->watch && rank->graph.capacity) {
        engine_watch_grow(rank->watch, rank->graph.capacity);
        engine_watch_inherit(rank->watch, old);
    }
    if (old) engine_watch_destroy(old);
}

/* Rank 0 reads the old row tables by the last program set until the new ones are up. */
static void take_program_set(engine_rank *rank, engine_program_set *program_set) {
    engine_config *current = &rank->current;
    engine_program_set_free(rank->last_program_set);
    rank->last_program_set = rank->program_set;
    rank->program_set = program_set;
    engine_program_set_configure(program_set, current);
    current->snapshot_every = rank->bare ? 0 : rank->given->snapshot_every;
    current->settle_every = rank->bare ? 0 : rank->given->settle_every;
    if (!rank->bare && current->settles_as_needed)
        current->settle_every = engine_watch_trigger_count(current) || current->changes_path
                                    ? ENGINE_WATCHED_SETTLE_EVERY
                                    : ENGINE_LIVE_SETTLE_EVERY;
}

void engine_layout_create(engine_rank *rank) {
    const engine_config *config = rank->config;
    rank->graph.weighted = config->programs->rules_read_weights || config->keeps_weights;
    rank->event_words = 2 + rank->graph.weighted;
    rank->timed_words = TIMED_WEIGHT + rank->graph.weighted + config->reading.property_count;
    rank->bare = engine_is_reconfigurable(config);
    if (rank->bare) take_program_set(rank, engine_program_set_empty());
    lay_out(rank);
}

void engine_layout_destroy(engine_rank *rank) {
    if (rank->watch) engine_watch_destroy(rank->watch);
    if (rank->aggregates) engine_aggregates_destroy(rank->aggregates);
    for (size_t i = 0; i < rank->column_count; i++) free_column(&rank->columns[i]);
    free(rank->columns);
    free(rank->chunk.offers);
    free(rank->chunk.back_offers);
    engine_program_set_free(rank->program_set);
    engine_program_set_free(rank->last_program_set);
    engine_program_set_free(rank->next_program_set);
}

void engine_layout_adopt(engine_rank *rank, engine_program_set *program_set) {
    rank->bare = false;
    take_program_set(rank, program_set);
    lay_out(rank);
    engine_program_set_free(rank->next_program_set);
    rank->next_program_set = NULL;
    rank->throttle = 0;
    engine_report_refit(rank->report);
    engine_naming_keep_cited(rank->naming);
    engine_ending_refit(rank->ending);
}

void engine_layout_foresee(engine_rank *rank, engine_program_set *program_set) {
    rank->next_program_set = program_set;
    rank->current.next_programs = engine_program_set_programs(program_set);
    rank->has_work_left = true;
    lay_out_columns(rank);
    renew_aggregates(rank);
    engine_naming_keep_cited(rank->naming);
}

void engine_layout_regroup(engine_rank *rank) {
    renew_aggregates(rank);
    engine_solvers_let_go(rank, true);
    engine_reader_follow_placement(rank->reader);
    engine_naming_keep_cited(rank->naming);
    engine_ending_refit(rank->ending);
}

/* A plain sum is told of each edge at both ends, which only in-edges can do for those that are already there. */
static bool needs_in_edges(const engine_column *column) {
    return column->along & REMO_ALONG_IN || (column->solver && column->solver->needs_in_edges) ||
           (column->unseeded && column->solver == &engine_tally_solver);
}

bool engine_layout_needs_in_edges(const engine_rank *rank, bool with_lagging) {
    for (const engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++)
        if ((with_lagging || !column->lags) && needs_in_edges(column)) return true;
    return rank->details;
}

void engine_layout_learn_kind(engine_rank *rank, bool directed, bool timed) {
    rank->knows_direction = true;
    rank->directed = directed;
    if (directed && engine_layout_needs_in_edges(rank, true)) graph_keep_in_edges(&rank->graph);
    if (timed) rank->time = engine_time_create(rank);
}
