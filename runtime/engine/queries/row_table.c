#include "engine/queries/row_table.h"

#include "engine/core/naming.h"
#include "net/window.h"

typedef struct {
    graph_key key;
    size_t offset;
} leftover;

struct engine_row_table {
    engine_rank *rank;
    net_window *window;
    BASE_VECTOR(net_window *) replaced;
    uint32_t bits;
    size_t taken, top;           /* entries, and the first word that no record has */
    BASE_VECTOR(size_t) records; /* for each slot; 0 for none */
    engine_slots arrived;
    BASE_VECTOR(leftover) left;
    bool is_stale;
    uint64_t *record; /* the one being written */
};

engine_row_table *engine_row_table_create(engine_rank *rank) {
    engine_row_table *row_table = base_alloc(1, sizeof *row_table);
    row_table->rank = rank;
    row_table->is_stale = true;
    return row_table;
}

void engine_row_table_destroy(engine_row_table *row_table) {
    net_port *net = row_table->rank->net;
    if (row_table->window) net_window_abandon(net, row_table->window);
    for (size_t i = 0; i < row_table->replaced.count; i++) net_window_abandon(net, row_table->replaced.items[i]);
    free(row_table->replaced.items);
    free(row_table->records.items);
    free(row_table->arrived.items);
    free(row_table->left.items);
    free(row_table->record);
    free(row_table);
}

const uint64_t *engine_row_table_words(const engine_row_table *row_table) { return row_table->window->words; }
void engine_row_table_renew(engine_row_table *row_table) { row_table->is_stale = true; }

void engine_row_table_unpin(engine_row_table *row_table) {
    net_window **windows = row_table->replaced.items;
    net_window_unmap(row_table->rank->net, windows[0]);
    memmove(windows, windows + 1, --row_table->replaced.count * sizeof *windows);
}

static size_t row_words(const engine_row_table *row_table) { return row_table->rank->config->programs->row_words; }

static base_text name_of(const engine_rank *rank, graph_key key) {
    return graph_key_is_named(key) ? engine_naming_own(rank->naming, key) : (base_text){0};
}

/* With whatever row is in row_table->record. */
static void seal_record(engine_row_table *row_table, graph_key key, size_t offset, bool present) {
    uint64_t *record = row_table->record;
    size_t words = row_words(row_table);
    record[0] = row_table->rank->position << 1 | present;
    record[1 + words] = engine_row_table_check(key, record, words);
    for (size_t i = 0; i < words + 2; i++)
        __atomic_store_n(&row_table->window->words[offset + i], record[i], __ATOMIC_RELAXED);
}

static void write_record(engine_row_table *row_table, graph_slot slot, size_t offset) {
    engine_copy_row(row_table->rank, slot, row_table->record + 1);
    seal_record(row_table, row_table->rank->graph.keys[slot], offset, true);
}

/* False if the window is full. A vertex that comes back under the same name gets its old record. */
static bool enter(engine_row_table *row_table, graph_slot slot) {
    graph_key key = row_table->rank->graph.keys[slot];
    uint64_t *words = row_table->window->words, *entry;
    size_t places = (size_t)1 << row_table->bits, name_at = row_words(row_table) + 2;
    for (size_t place = engine_row_table_home(row_table->bits, key);
         *(entry = words + place * ROW_TABLE_ENTRY_WORDS) && *entry != key;)
        place = (place + 1) & (places - 1);
    base_text name = name_of(row_table->rank, key);
    size_t offset = entry[1] >> ROW_TABLE_NAME_BITS;
    if (!*entry || entry[1] % (1 << ROW_TABLE_NAME_BITS) != name.length ||
        (name.length && memcmp(words + offset + name_at, name.bytes, name.length) != 0)) {
        size_t end = (offset = row_table->top) + name_at + net_words_for(name.length);
        if (end > row_table->window->count || row_table->taken >= places / 4 * 3) return false;
        words[end - 1] = 0;
        if (name.length) memcpy(words + offset + name_at, name.bytes, name.length);
        row_table->top = end;
        row_table->taken += !*entry;
    }
    write_record(row_table, slot, row_table->records.items[slot] = offset);
    __atomic_store_n(&entry[1], offset << ROW_TABLE_NAME_BITS | name.length, __ATOMIC_RELEASE);
    __atomic_store_n(&entry[0], key, __ATOMIC_RELEASE);
    return true;
}

static void prefetch(const engine_row_table *row_table, const graph_slot *slots, size_t count) {
    const engine_rank *rank = row_table->rank;
    for (size_t i = 0; i < count; i++) {
        size_t offset = row_table->records.items[slots[i]];
        if (!offset)
            offset = engine_row_table_home(row_table->bits, rank->graph.keys[slots[i]]) * ROW_TABLE_ENTRY_WORDS;
        base_prefetch(row_table->window->words + offset);
    }
}

static bool post(engine_row_table *row_table, const graph_slot *slots, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (i % ENGINE_DRAIN_VERTICES == 0) prefetch(row_table, slots + i, BASE_MIN(count - i, ENGINE_DRAIN_VERTICES));
        size_t offset = row_table->records.items[slots[i]];
        if (offset) write_record(row_table, slots[i], offset);
        if (!offset && !enter(row_table, slots[i])) return false;
    }
    return true;
}

static bool map_anew(engine_row_table *row_table, const engine_slots *all) {
    enum { FEWEST_BITS = 8 };
    engine_rank *rank = row_table->rank;
    size_t name_words = 0;
    for (size_t i = 0; i < all->count; i++)
        name_words += net_words_for(name_of(rank, rank->graph.keys[all->items[i]]).length);
    uint32_t bits = FEWEST_BITS;
    while (((size_t)1 << bits) < 2 * all->count) bits++;
    size_t places = (size_t)1 << bits, directory_words = places * ROW_TABLE_ENTRY_WORDS;
    size_t record_words = all->count * (row_words(row_table) + 2) + name_words;
    net_window *window = net_window_map_growable(rank->net, directory_words + record_words,
                                                 places * (row_words(row_table) + 3) + 3 * name_words - record_words);
    if (!window) return false;
    if (row_table->window) BASE_PUSH(row_table->replaced, row_table->window);
    row_table->window = window;
    row_table->bits = bits;
    row_table->taken = 0;
    row_table->top = directory_words;
    row_table->is_stale = false;
    row_table->left.count = 0;
    free(row_table->record);
    row_table->record = base_alloc(row_words(row_table) + 2, sizeof(uint64_t));
    memset(window->words, 0, directory_words * sizeof(uint64_t));
    if (row_table->records.count) memset(row_table->records.items, 0, row_table->records.count * sizeof(size_t));
    uint64_t *notice =
        net_outbox_begin(&rank->work, 0, net_outbox_fresh_tag(&rank->work, WORK_ROW_TABLE), 1 + window->card_words);
    notice[0] = bits;
    if (window->card_words) memcpy(notice + 1, window->card, window->card_words * sizeof *notice);
    return true;
}

/* Their partitions may come back without them. */
static void withdraw_leftovers(engine_row_table *row_table) {
    for (size_t i = 0; i < row_table->left.count; i++)
        seal_record(row_table, row_table->left.items[i].key, row_table->left.items[i].offset, false);
    row_table->left.count = 0;
}

static bool bring_up_to_date(engine_row_table *row_table, const graph_slot *slots, size_t count) {
    if (!(row_table->rank->cut & CUT_RECONFIGURED)) withdraw_leftovers(row_table);
    return post(row_table, row_table->arrived.items, row_table->arrived.count) && post(row_table, slots, count);
}

void engine_row_table_publish(engine_row_table *row_table, const graph_slot *slots, size_t count) {
    const graph_store *graph = &row_table->rank->graph;
    while (row_table->records.count < graph->slots) BASE_PUSH(row_table->records, 0);
    bool has_room = !row_table->is_stale && bring_up_to_date(row_table, slots, count);
    row_table->arrived.count = 0;
    if (has_room) return;
    engine_slots all = {0};
    for (graph_slot slot = 0; slot < graph->slots; slot++)
        if (graph->keys[slot]) BASE_PUSH(all, slot);
    if (map_anew(row_table, &all)) post(row_table, all.items, all.count);
    free(all.items);
}

/* Its offset, or 0 if it has none. */
static size_t part_with_record(engine_row_table *row_table, graph_slot slot) {
    if (row_table->is_stale || slot >= row_table->records.count) return 0;
    size_t offset = row_table->records.items[slot];
    row_table->records.items[slot] = 0;
    return offset;
}

void engine_row_table_withdraw(engine_row_table *row_table, graph_slot slot) {
    size_t offset = part_with_record(row_table, slot);
    if (offset) seal_record(row_table, row_table->rank->graph.keys[slot], offset, false);
}

void engine_row_table_note_arrived(engine_row_table *row_table, graph_slot slot) {
    BASE_PUSH(row_table->arrived, slot);
}

void engine_row_table_note_left(engine_row_table *row_table, graph_slot slot) {
    size_t offset = part_with_record(row_table, slot);
    if (offset) BASE_PUSH(row_table->left, (leftover){row_table->rank->graph.keys[slot], offset});
}
