#include "engine/output/watch.h"

#include "engine/core/naming.h"
#include "engine/core/ranking.h"
#include "engine/output/feeds.h"
#include "engine/output/watch_state.h"

void watch_list_slot(engine_watch *watch, graph_slot slot) {
    uint8_t *marks = marks_of(watch, slot);
    if (!(*marks & SLOT_LISTED)) BASE_PUSH(watch->listed, slot);
    *marks |= SLOT_LISTED;
}

static void note_gone(engine_watch *watch, graph_slot slot) {
    uint8_t *marks = marks_of(watch, slot);
    graph_key key = watch->rank->graph.keys[slot];
    for (size_t i = 0; i < watch->trigger_count; i++)
        if (marks[1 + i]) BASE_PUSH(watch->departures, (departure){key, i});
    if (*marks & SLOT_ANNOUNCED) BASE_PUSH(watch->departures, (departure){key, watch->trigger_count});
    memset(marks, 0, mark_bytes(watch, 1));
}

void watch_note_removed(void *self, const graph_slot *slots, size_t count) {
    engine_watch *watch = self;
    for (size_t i = 0; i < count && watch->rank->watched; i++) note_gone(watch, slots[i]);
}

static bool tells_changes(const engine_watch *watch) {
    return watch->rank->config->changes_path || watch->tells_changes;
}

void watch_prepare(void *self) {
    engine_watch *watch = self;
    engine_rank *rank = watch->rank;
    if (!rank->watched) return;
    for (engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++)
        while (column->changed.count)
            watch_list_slot(watch, engine_column_unlist(column, &column->changed, CELL_IN_CHANGED));
    size_t kept = 0;
    bool has_lines = (watch->trigger_count || tells_changes(watch)) && !watch->silent;
    for (size_t i = 0; i < watch->listed.count; i++) {
        graph_slot slot = watch->listed.items[i];
        *marks_of(watch, slot) &= ~SLOT_LISTED;
        if (!engine_has_row(rank, slot)) continue;
        watch->listed.items[kept++] = slot;
        if (!has_lines) continue;
        engine_copy_row(rank, slot, watch->row);
        engine_naming_ask_spellings(rank->naming, watch->row);
    }
    engine_notify_vertices(rank, VERTICES_SETTLED, watch->listed.items, kept);
    watch->listed.count = watch->trigger_count || tells_changes(watch) ? kept : 0;
}

static void send_text(engine_watch *watch, engine_feed feed) {
    base_text text = {watch->line.items, watch->line.count};
    engine_text_write(net_outbox_add(&watch->rank->work, 0, watch->feeds_tag + feed, engine_text_words(text.length)),
                      text);
    watch->line.count = 0;
}

static void send_line(engine_watch *watch, engine_feed feed, const char *const *keys, const io_cell *cells,
                      size_t count) {
    io_row_write(&watch->line, IO_JSONL, keys, cells, count);
    send_text(watch, feed);
}

static io_cell text_cell(const char *text) { return (io_cell){.kind = IO_CELL_ID, .id.name = {text, strlen(text)}}; }
static io_cell events_cell(const engine_watch *watch) {
    return (io_cell){.kind = IO_CELL_U64, .u64 = watch->rank->position};
}

static io_id id_of(const engine_watch *watch, graph_key key) {
    return engine_id_of_key(key,
                            graph_key_is_named(key) ? engine_naming_own(watch->rank->naming, key) : (base_text){0});
}

static void alert(engine_watch *watch, const trigger *which, io_cell vertex, bool raised, io_cell value) {
    static const char *const keys[] = {"trigger", "vertex", "state", "value", "events"};
    io_cell cells[] = {text_cell(which->name), vertex, text_cell(raised ? "raised" : "cleared"), value,
                       events_cell(watch)};
    if (!watch->rank->config->on_alert) {
        send_line(watch, ENGINE_ALERTS, keys, cells, BASE_COUNT(keys));
        return;
    }
    base_bytes_add(&watch->line, (uint64_t[]){watch->rank->position, raised}, 2 * sizeof(uint64_t));
    engine_cell_write_plainly(&watch->line, &cells[0]);
    engine_cell_write_plainly(&watch->line, &vertex);
    engine_cell_write_plainly(&watch->line, &value);
    send_text(watch, ENGINE_ALERTS);
}

static void announce_departure(engine_watch *watch, departure gone) {
    static const char *const keys[] = {"vertex", "removed", "events"};
    io_cell cells[] = {{.kind = IO_CELL_ID, .id = id_of(watch, gone.key)},
                       {.kind = IO_CELL_BOOL, .boolean = true},
                       events_cell(watch)};
    if (gone.trigger < watch->trigger_count)
        alert(watch, &watch->triggers[gone.trigger], cells[0], false, (io_cell){.kind = IO_CELL_EMPTY});
    else
        send_line(watch, ENGINE_CHANGES, keys, cells, BASE_COUNT(keys));
}

static bool holds(const trigger *which, graph_key key, const remo_word *row) {
    if (which->condition) return engine_condition_holds(which->condition, key, row);
    const remo_word *state = row + which->program->offset;
    remo_vertex self = graph_key_to_vertex(key);
    bool result;
    which->compiled->test(&(remo_batch){.count = 1,
                                        .words = which->program->words,
                                        .params = which->program->params,
                                        .states = &state,
                                        .selves = &self},
                          &result);
    return result;
}

static io_cell *cells_of(engine_watch *watch, graph_key key) {
    watch->cells.cells[0].id = id_of(watch, key);
    engine_cells_fill(&watch->cells, key, watch->row, engine_naming_glossary(watch->rank->naming));
    return watch->cells.cells;
}

/* A ranking's own pair, or else its last, is never shown, so a change in it is none. */
static void drop_unshown(const engine_programs *programs, remo_vertex self, remo_word *row) {
    for (const engine_program *program = programs->items; program < programs->items + programs->count; program++) {
        if (!engine_program_is_ranking(program)) continue;
        remo_word *pairs = row + program->offset;
        size_t last = program->words / 2 - 1, dropped = BASE_MIN(engine_ranking_find(pairs, last, self), last);
        memmove(pairs + 2 * dropped, pairs + 2 * dropped + 2, 2 * (last - dropped) * sizeof *pairs);
        pairs[2 * last] = pairs[2 * last + 1] = UINT64_MAX;
    }
}

/* False if the row, which is in watch->row, is the one last announced. */
static bool remember_row(engine_watch *watch, graph_slot slot) {
    const engine_rank *rank = watch->rank;
    uint8_t *marks = marks_of(watch, slot);
    drop_unshown(rank->config->programs, graph_key_to_vertex(rank->graph.keys[slot]), watch->row);
    remo_word *announced = watch->announced_rows + slot * watch->kept_words;
    if (*marks == SLOT_ANNOUNCED && memcmp(announced, watch->row, row_bytes(watch, 1)) == 0) return false;
    *marks = SLOT_ANNOUNCED;
    memcpy(announced, watch->row, row_bytes(watch, 1));
    return true;
}

static void begin_telling_changes(engine_watch *watch) {
    engine_rank *rank = watch->rank;
    for (graph_slot slot = 0; slot < rank->graph.slots && !tells_changes(watch); slot++) {
        if (!engine_has_row(rank, slot)) continue;
        engine_copy_row(rank, slot, watch->row);
        remember_row(watch, slot);
    }
    watch->tells_changes = true;
}

static void announce_slot(engine_watch *watch, graph_slot slot) {
    const engine_config *config = watch->rank->config;
    graph_key key = watch->rank->graph.keys[slot];
    uint8_t *marks = marks_of(watch, slot);
    engine_copy_row(watch->rank, slot, watch->row);
    for (size_t i = 0; i < watch->trigger_count; i++) {
        if (holds(&watch->triggers[i], key, watch->row) == marks[1 + i]) continue;
        marks[1 + i] ^= 1;
        if (watch->silent) continue;
        const io_cell *cells = cells_of(watch, key);
        alert(watch, &watch->triggers[i], cells[0], marks[1 + i], cells[watch->triggers[i].shown_column]);
    }
    if (!tells_changes(watch) || !remember_row(watch, slot) || watch->silent) return;
    io_cell *cells = cells_of(watch, key);
    size_t count = config->programs->columns.count;
    cells[count] = events_cell(watch);
    send_line(watch, ENGINE_CHANGES, watch->change_keys, cells, count + 1);
}

void watch_announce(void *self) {
    engine_watch *watch = self;
    for (size_t i = 0; i < watch->departures.count; i++) announce_departure(watch, watch->departures.items[i]);
    for (size_t i = 0; i < watch->listed.count; i++) announce_slot(watch, watch->listed.items[i]);
    watch->departures.count = watch->listed.count = 0;
    watch->silent &= watch->rank->bare;
    if (engine_cut_is_for(watch->rank, &engine_watch_part)) begin_telling_changes(watch);
    net_outbox_flush_peer(&watch->rank->work, 0);
}
