#include "engine/output/watch_state.h"

size_t engine_watch_trigger_count(const engine_config *config) {
    size_t count = config->condition_count;
    for (size_t i = 0; i < config->programs->count; i++) count += config->programs->items[i].algorithm->trigger_count;
    return count;
}

engine_watch *engine_watch_create(engine_rank *rank) {
    const engine_config *config = rank->config;
    const engine_programs *programs = config->programs;
    engine_watch *watch = base_alloc(1, sizeof *watch);
    watch->rank = rank;
    watch->triggers = base_alloc(engine_watch_trigger_count(config), sizeof *watch->triggers);
    size_t column = 1;
    for (const engine_program *program = programs->items; program < programs->items + programs->count; program++) {
        const remo_algorithm *algorithm = program->algorithm;
        for (const remo_trigger *own = algorithm->triggers; own != algorithm->triggers + algorithm->trigger_count;
             own++)
            watch->triggers[watch->trigger_count++] = (trigger){own->name, column + own->field, program, own, NULL};
        column += algorithm->field_count;
    }
    for (size_t i = 0; i < config->condition_count; i++) {
        const engine_condition *condition = &config->conditions[i];
        watch->triggers[watch->trigger_count++] =
            (trigger){condition->text, condition->shown_column, NULL, NULL, condition};
    }
    watch->kept_words = config->changes_path || config->live ? programs->row_words : 0;
    watch->row = base_alloc(programs->row_words, sizeof *watch->row);
    engine_cells_init(&watch->cells, programs);
    watch->change_keys = base_alloc(column + 1, sizeof *watch->change_keys);
    memcpy(watch->change_keys, programs->columns.items, column * sizeof *watch->change_keys);
    watch->change_keys[column] = "events";
    return watch;
}

void engine_watch_destroy(engine_watch *watch) {
    base_region_free(watch->marks, mark_bytes(watch, watch->capacity));
    base_region_free(watch->announced_rows, row_bytes(watch, watch->capacity));
    engine_cells_free(&watch->cells);
    free(watch->triggers);
    free(watch->listed.items);
    free(watch->departures.items);
    free(watch->row);
    free(watch->change_keys);
    free(watch->line.items);
    free(watch);
}

void engine_watch_grow(engine_watch *watch, size_t capacity) {
    watch->marks = base_region_grow(watch->marks, mark_bytes(watch, watch->capacity), mark_bytes(watch, capacity));
    watch->announced_rows =
        base_region_grow(watch->announced_rows, row_bytes(watch, watch->capacity), row_bytes(watch, capacity));
    watch->capacity = capacity;
}

void engine_watch_inherit(engine_watch *watch, const engine_watch *old) {
    const graph_store *graph = &watch->rank->graph;
    for (size_t i = 0; old && i < watch->trigger_count; i++) {
        const trigger *own = &watch->triggers[i];
        for (size_t before = 0; before < old->trigger_count; before++) {
            const trigger *theirs = &old->triggers[before];
            bool same = own->condition ? theirs->condition && old->trigger_count - before == watch->trigger_count - i
                                       : own->compiled == theirs->compiled;
            for (graph_slot slot = 0; same && slot < graph->slots; slot++)
                marks_of(watch, slot)[1 + i] = marks_of(old, slot)[1 + before];
        }
    }
    for (graph_slot slot = 0; slot < graph->slots; slot++) {
        if (!graph->keys[slot]) continue;
        if (old && *marks_of(old, slot) & SLOT_ANNOUNCED) *marks_of(watch, slot) |= SLOT_ANNOUNCED | SLOT_OTHER_COLUMNS;
        engine_watch_note_new(watch, slot);
    }
}

void engine_watch_pack(const engine_watch *watch, graph_slot slot, base_bytes *out) {
    base_bytes_add(out, marks_of(watch, slot), mark_bytes(watch, 1));
    if (*marks_of(watch, slot) & SLOT_ANNOUNCED)
        base_bytes_add(out, watch->announced_rows + slot * watch->kept_words, row_bytes(watch, 1));
}

void engine_watch_unpack(engine_watch *watch, graph_slot slot, base_unpacker *in) {
    watch->listed.count = 0; /* it was listed as new, which it is not */
    base_unpack_raw(in, marks_of(watch, slot), mark_bytes(watch, 1));
    if (*marks_of(watch, slot) & SLOT_ANNOUNCED)
        base_unpack_raw(in, watch->announced_rows + slot * watch->kept_words, row_bytes(watch, 1));
}

void engine_watch_drop(engine_watch *watch, graph_slot slot) { memset(marks_of(watch, slot), 0, mark_bytes(watch, 1)); }
