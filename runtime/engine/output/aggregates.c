#include "engine/output/aggregates.h"

bool engine_has_aggregates(const engine_config *config) {
    for (size_t i = 0; i < config->programs->count && !config->present; i++)
        if (config->programs->items[i].algorithm->aggregate_count) return true;
    return false;
}

static void measure(engine_rank *rank, const engine_column *column, const remo_aggregate *aggregate,
                    engine_partial *partial) {
    engine_chunk *chunk = &rank->chunk;
    const engine_program *program = column->program;
    remo_word values[ENGINE_CHUNK];
    bool counted[ENGINE_CHUNK];
    for (graph_slot slot = 0; slot < rank->graph.slots;) {
        remo_batch batch = {
            .words = program->words, .params = program->params, .states = chunk->states, .selves = chunk->selves};
        for (; slot < rank->graph.slots && batch.count < ENGINE_CHUNK; slot++) {
            chunk->states[batch.count] = engine_cell(column, slot) + 1;
            chunk->selves[batch.count] = graph_key_to_vertex(rank->graph.keys[slot]);
            batch.count += engine_has_row(rank, slot);
        }
        aggregate->measure(&batch, values, counted);
        engine_partial_add(partial, aggregate, values, counted, batch.count);
    }
}

static void send_group(engine_rank *rank, uint32_t tag, size_t index, engine_group group) {
    uint64_t record[GROUP_WORDS] = {rank->generation, index, group.value, group.size};
    if (group.size) memcpy(net_outbox_add(&rank->service, 0, tag, GROUP_WORDS), record, sizeof record);
}

static void measure_all(void *self) {
    engine_rank *rank = self;
    if (!engine_cut_has_aggregates(rank)) return;
    const engine_programs *programs = rank->config->programs;
    uint32_t tag = engine_tag(rank, &engine_aggregate_results_part, AGGREGATE_GROUPS);
    BASE_VECTOR(engine_figures) figures = {0};
    for (const engine_program *program = programs->items; program < programs->items + programs->count; program++) {
        const engine_column *column = rank->columns;
        while (column->program != program) column++;
        for (uint32_t i = 0; i < program->algorithm->aggregate_count; i++) {
            engine_partial partial = {0};
            measure(rank, column, &program->algorithm->aggregates[i], &partial);
            send_group(rank, tag, figures.count, (engine_group){0, partial.zeros});
            GRAPH_EACH_ENTRY(value, size, &partial.sizes)
                send_group(rank, tag, figures.count, (engine_group){value, *(uint64_t *)size});
            BASE_PUSH(figures, partial.figures);
            engine_partial_free(&partial);
        }
    }
    size_t bytes = figures.count * sizeof *figures.items;
    uint64_t *record =
        net_outbox_begin(&rank->service, 0, engine_tag(rank, &engine_aggregate_results_part, AGGREGATE_FIGURES),
                         HEAD_WORDS + net_words_for(bytes));
    record[0] = rank->generation;
    memcpy(record + HEAD_CUT, &rank->cut, sizeof rank->cut);
    if (bytes) memcpy(record + HEAD_WORDS, figures.items, bytes);
    free(figures.items);
}

const engine_part engine_aggregates_part = {.on[ON_SETTLED] = measure_all};
