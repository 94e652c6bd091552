#include "engine/column.h"

void engine_column_init(engine_column *column, const engine_program *program, uint32_t index, bool watched) {
    uint32_t flags = program->algorithm->flags;
    *column = (engine_column){
        .program = program,
        .index = index,
        .words = program->words,
        .is_set = engine_program_is_set(program),
        .reads_weight = flags & REMO_RULE_READS_WEIGHT,
        .reads_self = flags & REMO_RULE_READS_SELF,
        .may_improve = flags & REMO_RULE_MAY_IMPROVE,
        .watched = watched,
        .along = program->algorithm->along,
    };
}

static size_t cell_bytes(const engine_column *column) { return (column->words + 1) * sizeof(remo_word); }

void engine_column_grow(engine_column *column, size_t capacity) {
    size_t old = column->capacity;
    column->cells = base_region_grow(column->cells, old * cell_bytes(column), capacity * cell_bytes(column));
    column->supports = base_region_grow(column->supports, old * sizeof(uint64_t), capacity * sizeof(uint64_t));
    column->searches =
        base_region_grow(column->searches, old * sizeof(engine_search), capacity * sizeof(engine_search));
    column->capacity = capacity;
}

void engine_column_free(engine_column *column) {
    base_region_free(column->cells, column->capacity * cell_bytes(column));
    base_region_free(column->supports, column->capacity * sizeof(uint64_t));
    base_region_free(column->searches, column->capacity * sizeof(engine_search));
    free(column->shares.items);
    engine_queue_free(&column->queue);
    free(column->taken.items);
    free(column->suspects.items);
    free(column->searched.items);
    free(column->withdrawn.items);
    free(column->waiters.items);
    free(column->changed.items);
}

void engine_column_enqueue(engine_column *column, graph_slot slot) {
    if (column->watched) engine_column_list(column, &column->changed, CELL_IN_CHANGED, slot);
    remo_word *cell = engine_cell(column, slot);
    /* A second entry only moves the slot forward, so it can be done without when the queue is already large. */
    if (cell[0] & CELL_QUEUED && (column->is_set || column->queue.count > column->capacity)) return;
    cell[0] |= CELL_QUEUED;

    /* Sets have no best; first come, first served lets members gather before they travel on. */
    engine_queue_add(&column->queue, column->is_set ? 0 : cell[1], slot);
}
