#include "engine/core/column.h"

void engine_column_init(engine_column *column, const engine_program *program, uint32_t index) {
    uint32_t flags = program->algorithm->flags;
    *column = (engine_column){
        .program = program,
        .index = index,
        .words = program->words,
        .is_set = engine_program_is_set(program),
        .is_ranking = engine_program_is_ranking(program),
        .support_words = engine_program_is_ranking(program) ? program->words / 2 : 1,
        .reads_weight = flags & REMO_RULE_READS_WEIGHT,
        .reads_self = flags & REMO_RULE_READS_SELF,
        .may_improve = flags & REMO_RULE_MAY_IMPROVE,
        .along = program->algorithm->along,
        .seeded = ENGINE_ALL_SEEDED,
    };
}

static size_t cell_bytes(const engine_column *column) { return (column->words + 1) * sizeof(remo_word); }

static size_t support_bytes(const engine_column *column) {
    return column->solver ? 0 : column->support_words * sizeof(uint64_t);
}
static size_t search_bytes(const engine_column *column) { return column->solver ? 0 : sizeof(engine_search); }

void engine_column_grow(engine_column *column, size_t capacity) {
    size_t old = column->capacity;
    column->cells = base_region_grow(column->cells, old * cell_bytes(column), capacity * cell_bytes(column));
    column->supports =
        base_region_grow(column->supports, old * support_bytes(column), capacity * support_bytes(column));
    column->searches = base_region_grow(column->searches, old * search_bytes(column), capacity * search_bytes(column));
    column->capacity = capacity;
}

void engine_column_free(engine_column *column) {
    base_region_free(column->cells, column->capacity * cell_bytes(column));
    base_region_free(column->supports, column->capacity * support_bytes(column));
    base_region_free(column->searches, column->capacity * search_bytes(column));
    free(column->shares.items);
    engine_queue_free(&column->queue);
    free(column->taken.items);
    free(column->suspects.items);
    free(column->searched.items);
    free(column->withdrawn.items);
    free(column->waiters.items);
    free(column->quotes.items);
    free(column->changed.items);
}

void engine_column_enqueue(engine_column *column, graph_slot slot) {
    if (column->watched) engine_column_list(column, &column->changed, CELL_IN_CHANGED, slot);
    remo_word *cell = engine_cell(column, slot);
    /* A second entry only moves the slot forward, so it can be done without when the queue is already large. */
    if (cell[0] & CELL_QUEUED && (column->is_set || column->is_ranking || column->queue.count > column->capacity))
        return;
    cell[0] |= CELL_QUEUED;

    /* Sets and rankings have no best; first come, first served lets members gather before they travel on. */
    engine_queue_add(&column->queue, column->is_set || column->is_ranking ? 0 : cell[1], slot);
}
