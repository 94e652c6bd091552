/* On rank 0: puts the ranks' figures together, and writes them beside a snapshot, into the series or into the outcome.
 */
#include "engine/input/sequencer.h"
#include "engine/output/aggregates.h"
#include "engine/output/collector.h"
#include "engine/output/series.h"
#include "io/output/outfile.h"

typedef struct {
    const remo_aggregate *aggregate;
    char *name;
} named_aggregate;

/* What has come for one cut. */
typedef struct {
    uint64_t generation;
    uint32_t ranks_heard;
    engine_partial *partials;
} cut_figures;

struct engine_aggregate_results {
    engine_rank *rank;
    BASE_VECTOR(named_aggregate) list;
    BASE_VECTOR(cut_figures) cuts;
    engine_aggregates_listener *listener;
    void *context;
};

static void list_aggregates(void *self) {
    engine_aggregate_results *results = self;
    while (results->list.count) free(results->list.items[--results->list.count].name);
    const engine_programs *programs = results->rank->config->programs;
    for (size_t i = 0; i < programs->count; i++) {
        const remo_algorithm *algorithm = programs->items[i].algorithm;
        for (const remo_aggregate *each = algorithm->aggregates;
             each != algorithm->aggregates + algorithm->aggregate_count; each++)
            BASE_PUSH(results->list, (named_aggregate){each, base_format("%s.%s", algorithm->name, each->name)});
    }
}

static void forget(engine_aggregate_results *results, cut_figures *figures) {
    for (size_t i = 0; i < results->list.count; i++) engine_partial_free(&figures->partials[i]);
    free(figures->partials);
    *figures = results->cuts.items[--results->cuts.count];
}

static void release(void *self) {
    engine_aggregate_results *results = self;
    for (size_t left = results->cuts.count; left; left--) forget(results, &results->cuts.items[left - 1]);
    for (size_t i = 0; i < results->list.count; i++) free(results->list.items[i].name);
    free(results->cuts.items);
    free(results->list.items);
}

static cut_figures *figures_of(engine_aggregate_results *results, uint64_t generation) {
    for (size_t i = 0; i < results->cuts.count; i++)
        if (results->cuts.items[i].generation == generation) return &results->cuts.items[i];
    BASE_PUSH(results->cuts, (cut_figures){generation, 0, base_alloc(results->list.count, sizeof(engine_partial))});
    return &results->cuts.items[results->cuts.count - 1];
}

static void expect(void *self) {
    engine_aggregate_results *results = self;
    if (engine_cut_has_aggregates(results->rank)) figures_of(results, results->rank->generation);
}

static void write_beside_snapshot(engine_rank *rank, const engine_cut_record *cut, const base_bytes *json) {
    char *path = engine_collector_snapshot_path(rank, cut, "json");
    io_outfile *file = NULL;
    base_error error;
    if (io_outfile_create(path, &file, &error) || io_outfile_write(file, json->items, json->count, &error)) {
        io_outfile_discard(file);
        engine_fail(rank, &error);
    } else if (io_outfile_commit(file, &error)) {
        engine_fail(rank, &error);
    }
    free(path);
}

static void add_to_series(const engine_aggregate_results *results, const cut_figures *parts, io_time step) {
    size_t count = 0;
    const char **names = base_alloc(results->list.count, sizeof *names);
    io_cell *cells = base_alloc(results->list.count, sizeof *cells);
    for (size_t i = 0; i < results->list.count; i++) {
        const named_aggregate *what = &results->list.items[i];
        if (what->aggregate->kind == REMO_AGGREGATE_SIZES) continue;
        names[count] = what->name;
        cells[count++] = engine_partial_result(&parts->partials[i], what->aggregate);
    }
    engine_series_add(ENGINE_PART(results->rank, series), step, names, cells, count);
    free(names);
    free(cells);
}

static void conclude(engine_aggregate_results *results, const cut_figures *parts, const engine_cut_record *cut) {
    engine_rank *rank = results->rank;
    base_bytes json = {0}, brief = {0};
    base_bytes_printf(&json, "{");
    for (size_t i = 0; i < results->list.count; i++) {
        const named_aggregate *what = &results->list.items[i];
        if (parts->partials[i].figures.out_of_range) {
            engine_fail_with(rank, "%s has a term or a total of more than 2^62 in size, the limit of an exact sum",
                             what->name);
        }
        base_bytes_printf(&json, "%s", i ? "," : "");
        io_json_write_string(&json, (base_text){what->name, strlen(what->name)});
        base_bytes_printf(&json, ":");
        base_bytes_printf(&brief, "%s%s ", i ? ", " : "", what->name);
        engine_partial_write(&parts->partials[i], what->aggregate, &json, &brief);
    }
    base_bytes_printf(&json, "}\n");
    if (cut->flags & CUT_FINAL) {
        rank->outcome.aggregates = json.items;
        rank->outcome.aggregates_in_brief = brief.items;
        return;
    }
    if (cut->flags & CUT_ASKED) results->listener(results->context, json.items);
    if (cut->flags & CUT_STEP && !rank->halted) add_to_series(results, parts, cut->horizon.view);
    if (cut->flags & (CUT_SNAPSHOT | CUT_STEP) && rank->config->snapshot_folder && !rank->halted)
        write_beside_snapshot(rank, cut, &json);
    free(json.items);
    free(brief.items);
}

static void hear(void *self, const engine_message *message) {
    engine_aggregate_results *results = self;
    const uint64_t *words = message->words, *end = words + message->length;
    if (message->kind == AGGREGATE_GROUPS) {
        for (const uint64_t *group = words; group < end; group += GROUP_WORDS)
            graph_map_prefetch(&figures_of(results, group[0])->partials[group[1]].sizes, group[2]);
        for (const uint64_t *group = words; group < end; group += GROUP_WORDS)
            engine_partial_add_group(&figures_of(results, group[0])->partials[group[1]],
                                     (engine_group){group[2], group[3]});
        return;
    }
    cut_figures *figures = figures_of(results, words[0]);
    for (size_t i = 0; i < results->list.count; i++) {
        engine_figures theirs;
        memcpy(&theirs, (const char *)(words + HEAD_WORDS) + i * sizeof theirs, sizeof theirs);
        engine_partial_merge(&figures->partials[i], &theirs);
    }
    if (++figures->ranks_heard < results->rank->net->ranks) return;
    engine_cut_record cut;
    conclude(results, figures, memcpy(&cut, words + HEAD_CUT, sizeof cut));
    forget(results, figures);
}

void engine_aggregates_ask(engine_aggregate_results *results, engine_aggregates_listener *listener, void *context) {
    results->listener = listener;
    results->context = context;
    engine_sequencer_cut_for(ENGINE_PART(results->rank, sequencer), &engine_aggregates_part, 0, 0);
}

uint64_t engine_aggregates_oldest(const engine_aggregate_results *results) {
    uint64_t oldest = UINT64_MAX;
    for (size_t i = 0; i < results->cuts.count; i++) oldest = BASE_MIN(oldest, results->cuts.items[i].generation);
    return oldest;
}

static bool is_busy(void *results) { return ((engine_aggregate_results *)results)->cuts.count; }

const engine_part engine_aggregate_results_part = {
    .size = sizeof(engine_aggregate_results),
    .init = list_aggregates,
    .release = release,
    .hear = hear,
    .on[ON_SETTLED] = expect,
    .on[ON_ALGORITHMS_CHANGED] = list_aggregates,
    .delays[GATE_PLAN] = is_busy,
};
