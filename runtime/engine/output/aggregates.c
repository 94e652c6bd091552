#include "engine/output/aggregates.h"

#include "engine/core/cells.h"
#include "engine/output/collector.h"
#include "engine/output/partial.h"
#include "engine/output/series.h"
#include "engine/queries/dispatcher.h"
#include "engine/queries/metrics.h"
#include "io/output/outfile.h"

typedef struct {
    const engine_column *column;
    const remo_aggregate *aggregate;
    char *name;
} measured;

/* The parts that have come for one cut. */
typedef struct {
    uint64_t serial, generation;
    uint32_t ranks_heard;
    engine_partial *partials;
} gathering;

struct engine_aggregates {
    engine_rank *rank;
    BASE_VECTOR(measured) list;
    uint64_t serial;
    BASE_VECTOR(gathering) gatherings;
};

enum { HEAD_SERIAL, HEAD_CUT, HEAD_WORDS = HEAD_CUT + sizeof(engine_cut_record) / sizeof(uint64_t) };

engine_aggregates *engine_aggregates_create(engine_rank *rank) {
    engine_aggregates found = {.rank = rank};
    const engine_programs *programs = rank->config->programs;
    for (const engine_program *program = programs->items; program < programs->items + programs->count; program++) {
        const remo_algorithm *algorithm = program->algorithm;
        const engine_column *column = rank->columns;
        while (column->program != program) column++;
        for (uint32_t i = 0; i < algorithm->aggregate_count; i++)
            BASE_PUSH(found.list, (measured){column, &algorithm->aggregates[i],
                                             base_format("%s.%s", algorithm->name, algorithm->aggregates[i].name)});
    }
    return found.list.count ? memcpy(base_alloc(1, sizeof found), &found, sizeof found) : NULL;
}

static void free_gathering(const engine_aggregates *aggregates, gathering *parts) {
    for (size_t i = 0; i < aggregates->list.count; i++) engine_partial_free(&parts->partials[i]);
    free(parts->partials);
}

void engine_aggregates_destroy(engine_aggregates *aggregates) {
    for (size_t i = 0; i < aggregates->gatherings.count; i++)
        free_gathering(aggregates, &aggregates->gatherings.items[i]);
    for (size_t i = 0; i < aggregates->list.count; i++) free(aggregates->list.items[i].name);
    free(aggregates->gatherings.items);
    free(aggregates->list.items);
    free(aggregates);
}

static void measure(engine_rank *rank, const measured *what, engine_partial *partial) {
    engine_chunk *chunk = &rank->chunk;
    const engine_program *program = what->column->program;
    remo_word values[ENGINE_CHUNK];
    bool counted[ENGINE_CHUNK];
    for (graph_slot slot = 0; slot < rank->graph.slots;) {
        remo_batch batch = {
            .words = program->words, .params = program->params, .states = chunk->states, .selves = chunk->selves};
        for (; slot < rank->graph.slots && batch.count < ENGINE_CHUNK; slot++) {
            chunk->states[batch.count] = engine_cell(what->column, slot) + 1;
            chunk->selves[batch.count] = graph_key_to_vertex(rank->graph.keys[slot]);
            batch.count += engine_has_row(rank, slot);
        }
        what->aggregate->measure(&batch, values, counted);
        engine_partial_add(partial, what->aggregate, values, counted, batch.count);
    }
}

static void send_groups(engine_aggregates *aggregates, size_t index, const engine_partial *partial) {
    engine_group groups[GRAPH_GROUP];
    for (size_t at = 0, count; engine_partial_groups(partial, &at, groups, &count);)
        while (count--) {
            uint64_t record[] = {aggregates->serial, index, groups[count].value, groups[count].size};
            memcpy(net_outbox_add(&aggregates->rank->service, 0, SERVICE_GROUPS, BASE_COUNT(record)), record,
                   sizeof record);
        }
}

static gathering *gathering_of(engine_aggregates *aggregates, uint64_t serial) {
    for (size_t i = 0; i < aggregates->gatherings.count; i++)
        if (aggregates->gatherings.items[i].serial == serial) return &aggregates->gatherings.items[i];
    BASE_PUSH(aggregates->gatherings,
              (gathering){serial, UINT64_MAX, 0, base_alloc(aggregates->list.count, sizeof(engine_partial))});
    return &aggregates->gatherings.items[aggregates->gatherings.count - 1];
}

void engine_aggregates_measure(engine_aggregates *aggregates) {
    engine_rank *rank = aggregates->rank;
    size_t count = aggregates->list.count;
    engine_figures *figures = base_alloc(count, sizeof *figures);
    for (size_t i = 0; i < count; i++) {
        engine_partial partial = {0};
        measure(rank, &aggregates->list.items[i], &partial);
        send_groups(aggregates, i, &partial);
        figures[i] = partial.figures;
        engine_partial_free(&partial);
    }
    uint64_t *record =
        net_outbox_begin(&rank->service, 0, SERVICE_AGGREGATES, HEAD_WORDS + net_words_for(count * sizeof *figures));
    if (rank->number == 0) gathering_of(aggregates, aggregates->serial)->generation = rank->generation;
    record[HEAD_SERIAL] = aggregates->serial++;
    engine_cut_record cut = engine_current_cut(rank);
    memcpy(record + HEAD_CUT, &cut, sizeof cut);
    memcpy(record + HEAD_WORDS, figures, count * sizeof *figures);
    free(figures);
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

static void add_to_series(const engine_aggregates *aggregates, const gathering *parts, io_time step) {
    size_t count = 0;
    const char **names = base_alloc(aggregates->list.count, sizeof *names);
    io_cell *cells = base_alloc(aggregates->list.count, sizeof *cells);
    for (size_t i = 0; i < aggregates->list.count; i++) {
        const measured *what = &aggregates->list.items[i];
        if (what->aggregate->kind == REMO_AGGREGATE_SIZES) continue;
        names[count] = what->name;
        cells[count++] = engine_partial_result(&parts->partials[i], what->aggregate);
    }
    engine_series_add(aggregates->rank->series, step, names, cells, count);
    free(names);
    free(cells);
}

static void conclude(engine_aggregates *aggregates, const gathering *parts, const engine_cut_record *cut) {
    engine_rank *rank = aggregates->rank;
    base_bytes json = {0}, brief = {0};
    base_bytes_printf(&json, "{");
    for (size_t i = 0; i < aggregates->list.count; i++) {
        const measured *what = &aggregates->list.items[i];
        if (parts->partials[i].figures.out_of_range) {
            base_error error;
            base_fail(&error, REMO_FAILED,
                      "%s has a term or a total of more than 2^62 in size, the limit of an exact sum", what->name);
            engine_fail(rank, &error);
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
    if (cut->flags & CUT_MEASURED) engine_metrics_note_aggregates(rank->dispatcher->metrics, json.items);
    if (cut->flags & CUT_STEP && !rank->halted) add_to_series(aggregates, parts, cut->horizon.view);
    if (cut->flags & (CUT_SNAPSHOT | CUT_STEP) && rank->config->snapshot_folder && !rank->halted)
        write_beside_snapshot(rank, cut, &json);
    free(json.items);
    free(brief.items);
}

void engine_aggregates_hear(engine_aggregates *aggregates, const net_run *run) {
    const uint64_t *record = run->words;
    if (run->tag == SERVICE_GROUPS) {
        for (const uint64_t *ahead = record; ahead < run->words + run->length; ahead += 4)
            graph_map_prefetch(&gathering_of(aggregates, ahead[0])->partials[ahead[1]].sizes, ahead[2]);
        for (; record < run->words + run->length; record += 4)
            engine_partial_add_group(&gathering_of(aggregates, record[0])->partials[record[1]],
                                     (engine_group){record[2], record[3]});
        return;
    }
    gathering *parts = gathering_of(aggregates, record[HEAD_SERIAL]);
    for (size_t i = 0; i < aggregates->list.count; i++) {
        engine_figures theirs;
        memcpy(&theirs, (const char *)(record + HEAD_WORDS) + i * sizeof theirs, sizeof theirs);
        engine_partial_merge(&parts->partials[i], &theirs);
    }
    if (++parts->ranks_heard < aggregates->rank->net->ranks) return;
    engine_cut_record cut;
    memcpy(&cut, record + HEAD_CUT, sizeof cut);
    conclude(aggregates, parts, &cut);
    free_gathering(aggregates, parts);
    *parts = aggregates->gatherings.items[--aggregates->gatherings.count];
}

uint64_t engine_aggregates_oldest(const engine_aggregates *aggregates) {
    uint64_t oldest = UINT64_MAX;
    for (size_t i = 0; aggregates && i < aggregates->gatherings.count; i++)
        oldest = BASE_MIN(oldest, aggregates->gatherings.items[i].generation);
    return oldest;
}
