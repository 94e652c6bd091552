#include "engine/output/watch_state.h"

#include "engine/output/feeds.h"

static void set_up(engine_watch *watch) {
    const engine_config *config = watch->rank->config;
    const engine_programs *programs = config->programs;

    watch->triggers = base_alloc(engine_trigger_count(config), sizeof *watch->triggers);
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
}

static void release(void *self) {
    engine_watch *watch = self;
    base_region_free(watch->marks, mark_bytes(watch, watch->capacity));
    base_region_free(watch->announced_rows, row_bytes(watch, watch->capacity));
    engine_cells_free(&watch->cells);
    free(watch->triggers);
    free(watch->listed.items);
    free(watch->departures.items);
    free(watch->row);
    free(watch->change_keys);
    free(watch->line.items);
}

static void fit_graph(engine_watch *watch) {
    size_t capacity = watch->rank->graph.capacity;
    if (capacity == watch->capacity) return;
    watch->marks = base_region_grow(watch->marks, mark_bytes(watch, watch->capacity), mark_bytes(watch, capacity));
    watch->announced_rows =
        base_region_grow(watch->announced_rows, row_bytes(watch, watch->capacity), row_bytes(watch, capacity));
    watch->capacity = capacity;
}

/* Takes over what the old one knew of the triggers that both have, and lists every vertex for the next cut. */
static void inherit(engine_watch *watch, const engine_watch *old) {
    const graph_store *graph = &watch->rank->graph;
    for (size_t i = 0; i < watch->trigger_count; i++) {
        const trigger *own = &watch->triggers[i];
        for (size_t before = 0; before < old->trigger_count; before++) {
            const trigger *theirs = &old->triggers[before];
            bool same = own->condition ? theirs->condition && old->trigger_count - before == watch->trigger_count - i
                                       : own->compiled == theirs->compiled;
            for (graph_slot slot = 0; same && old->marks && slot < graph->slots; slot++)
                marks_of(watch, slot)[1 + i] = marks_of(old, slot)[1 + before];
        }
    }
    for (graph_slot slot = 0; slot < graph->slots; slot++) {
        if (!graph->keys[slot]) continue;
        if (old->marks && *marks_of(old, slot) & SLOT_ANNOUNCED)
            *marks_of(watch, slot) |= SLOT_ANNOUNCED | SLOT_OTHER_COLUMNS;
        watch_list_slot(watch, slot);
    }
}

static void refit(void *self) {
    engine_watch *watch = self, old = *watch;
    *watch = (engine_watch){.rank = old.rank,
                            .silent = old.silent,
                            .tells_changes = old.tells_changes,
                            .feeds_tag = engine_tag(old.rank, &engine_feeds_part, 0)};
    if (watch->rank->watched) set_up(watch), fit_graph(watch), inherit(watch, &old);
    release(&old);
}

bool engine_watch_tells_changes(const engine_watch *watch) { return watch->tells_changes; }

void engine_watch_set(engine_watch *watch, bool silent, bool tells_changes) {
    watch->silent = silent;
    watch->tells_changes = tells_changes;
}

static void note_added(void *self, const graph_slot *slots, size_t count) {
    engine_watch *watch = self;
    if (!watch->rank->watched) return;
    fit_graph(watch);
    for (size_t i = 0; i < count; i++) watch_list_slot(watch, slots[i]);
}

static void note_left(void *watch, const graph_slot *slots, size_t count) {
    for (size_t i = 0; i < count; i++) memset(marks_of(watch, slots[i]), 0, mark_bytes(watch, 1));
}

/* Only for a move, in which the vertices have gone ahead. */
static bool pack(void *self, engine_walk *walk, const engine_sink *sink) {
    const engine_watch *watch = self;
    const graph_store *graph = &watch->rank->graph;
    if (!sink->leaving) return false;
    for (size_t end = BASE_MIN(graph->slots, walk->next + ENGINE_REPAIR_EDGES); walk->next < end; walk->next++) {
        graph_slot slot = (graph_slot)walk->next;
        base_bytes *body = graph->keys[slot] ? engine_sink_begin(sink, graph->keys[slot]) : NULL;
        if (!body) continue;
        base_bytes_add(body, marks_of(watch, slot), mark_bytes(watch, 1));
        if (*marks_of(watch, slot) & SLOT_ANNOUNCED)
            base_bytes_add(body, watch->announced_rows + slot * watch->kept_words, row_bytes(watch, 1));
        engine_sink_end(sink, ITEM_MARKS, graph->keys[slot]);
    }
    return walk->next < graph->slots;
}

static bool unpack(void *self, const engine_item *item, base_unpacker *in) {
    engine_watch *watch = self;
    if (item->kind != ITEM_MARKS) return false;
    graph_slot slot = graph_vertex_find(&watch->rank->graph, item->key);
    watch->listed.count = 0; /* it was listed as new, which it is not */
    base_unpack_raw(in, marks_of(watch, slot), mark_bytes(watch, 1));
    if (*marks_of(watch, slot) & SLOT_ANNOUNCED)
        base_unpack_raw(in, watch->announced_rows + slot * watch->kept_words, row_bytes(watch, 1));
    return true;
}

const engine_part engine_watch_part = {
    .size = sizeof(engine_watch),
    .init = refit,
    .release = release,
    .on[ON_SETTLED] = watch_prepare,
    .on[ON_SPELT] = watch_announce,
    .on[ON_ALGORITHMS_CHANGED] = refit,
    .vertices[VERTICES_ADDED] = note_added,
    .vertices[VERTICES_REMOVED] = watch_note_removed,
    .vertices[VERTICES_LEFT] = note_left,
    .pack = pack,
    .unpack = unpack,
};
