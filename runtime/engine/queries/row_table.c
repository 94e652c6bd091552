#include "engine/queries/row_table.h"

#include "engine/core/naming.h"
#include "engine/queries/vertex_query.h"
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

static void release(void *self) {
    engine_row_table *table = self;
    net_port *net = table->rank->net;
    if (table->window) net_window_abandon(net, table->window);
    for (size_t i = 0; i < table->replaced.count; i++) net_window_abandon(net, table->replaced.items[i]);
    free(table->replaced.items);
    free(table->records.items);
    free(table->arrived.items);
    free(table->left.items);
    free(table->record);
}

const uint64_t *engine_row_table_words(const engine_row_table *table) { return table->window->words; }
/* The rows have other columns: the window is left as it is, and the next cut fills a new one. */
static void renew(void *self) {
    engine_row_table *table = self;
    table->is_stale = true;
}

static void unpin(void *self, const engine_message *message) {
    (void)message;
    engine_row_table *table = self;
    net_window_unmap(table->rank->net, table->replaced.items[0]);
    BASE_REMOVE(table->replaced, 0, 1);
}

static size_t row_words(const engine_row_table *table) { return table->rank->config->programs->row_words; }

static base_text name_of(const engine_rank *rank, graph_key key) {
    return graph_key_is_named(key) ? engine_naming_own(rank->naming, key) : (base_text){0};
}

/* With whatever row is in table->record. */
static void seal_record(engine_row_table *table, graph_key key, size_t offset, bool present) {
    uint64_t *record = table->record;
    size_t words = row_words(table);
    record[0] = table->rank->position << 1 | present;
    record[1 + words] = engine_row_table_check(key, record, words);
    for (size_t i = 0; i < words + 2; i++)
        __atomic_store_n(&table->window->words[offset + i], record[i], __ATOMIC_RELAXED);
}

static void write_record(engine_row_table *table, graph_slot slot, size_t offset) {
    engine_copy_row(table->rank, slot, table->record + 1);
    seal_record(table, table->rank->graph.keys[slot], offset, true);
}

/* False if the window is full. A vertex that comes back under the same name gets its old record. */
static bool enter(engine_row_table *table, graph_slot slot) {
    graph_key key = table->rank->graph.keys[slot];
    uint64_t *words = table->window->words, *entry;
    size_t places = (size_t)1 << table->bits, name_at = row_words(table) + 2;
    for (size_t place = engine_row_table_home(table->bits, key);
         *(entry = words + place * ROW_TABLE_ENTRY_WORDS) && *entry != key;)
        place = (place + 1) & (places - 1);
    base_text name = name_of(table->rank, key);
    size_t offset = entry[1] >> ROW_TABLE_NAME_BITS;
    if (!*entry || entry[1] % (1 << ROW_TABLE_NAME_BITS) != name.length ||
        (name.length && memcmp(words + offset + name_at, name.bytes, name.length) != 0)) {
        size_t end = (offset = table->top) + name_at + net_words_for(name.length);
        if (end > table->window->count || table->taken >= places / 4 * 3) return false;
        words[end - 1] = 0;
        if (name.length) memcpy(words + offset + name_at, name.bytes, name.length);
        table->top = end;
        table->taken += !*entry;
    }
    write_record(table, slot, table->records.items[slot] = offset);
    __atomic_store_n(&entry[1], offset << ROW_TABLE_NAME_BITS | name.length, __ATOMIC_RELEASE);
    __atomic_store_n(&entry[0], key, __ATOMIC_RELEASE);
    return true;
}

static void prefetch(const engine_row_table *table, const graph_slot *slots, size_t count) {
    const engine_rank *rank = table->rank;
    for (size_t i = 0; i < count; i++) {
        size_t offset = table->records.items[slots[i]];
        if (!offset) offset = engine_row_table_home(table->bits, rank->graph.keys[slots[i]]) * ROW_TABLE_ENTRY_WORDS;
        base_prefetch(table->window->words + offset);
    }
}

static bool post(engine_row_table *table, const graph_slot *slots, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (i % ENGINE_DRAIN_VERTICES == 0) prefetch(table, slots + i, BASE_MIN(count - i, ENGINE_DRAIN_VERTICES));
        size_t offset = table->records.items[slots[i]];
        if (offset) write_record(table, slots[i], offset);
        if (!offset && !enter(table, slots[i])) return false;
    }
    return true;
}

static bool map_anew(engine_row_table *table, const engine_slots *all) {
    enum { FEWEST_BITS = 8 };
    engine_rank *rank = table->rank;
    size_t name_words = 0;
    for (size_t i = 0; i < all->count; i++)
        name_words += net_words_for(name_of(rank, rank->graph.keys[all->items[i]]).length);
    uint32_t bits = FEWEST_BITS;
    while (((size_t)1 << bits) < 2 * all->count) bits++;
    size_t places = (size_t)1 << bits, directory_words = places * ROW_TABLE_ENTRY_WORDS;
    size_t record_words = all->count * (row_words(table) + 2) + name_words;
    net_window *window = net_window_map_growable(rank->net, directory_words + record_words,
                                                 places * (row_words(table) + 3) + 3 * name_words - record_words);
    if (!window) return false;
    if (table->window) BASE_PUSH(table->replaced, table->window);
    table->window = window;
    table->bits = bits;
    table->taken = 0;
    table->top = directory_words;
    table->is_stale = false;
    table->left.count = 0;
    free(table->record);
    table->record = base_alloc(row_words(table) + 2, sizeof(uint64_t));
    memset(window->words, 0, directory_words * sizeof(uint64_t));
    if (table->records.count) memset(table->records.items, 0, table->records.count * sizeof(size_t));
    uint64_t *notice = net_outbox_begin(
        &rank->work, 0, net_outbox_fresh_tag(&rank->work, engine_tag(rank, &engine_vertex_queries_part, 0)),
        1 + window->card_words);
    notice[0] = bits;
    if (window->card_words) memcpy(notice + 1, window->card, window->card_words * sizeof *notice);
    return true;
}

/* Their partitions may come back without them. */
static void withdraw_leftovers(engine_row_table *table) {
    for (size_t i = 0; i < table->left.count; i++)
        seal_record(table, table->left.items[i].key, table->left.items[i].offset, false);
    table->left.count = 0;
}

static bool bring_up_to_date(engine_row_table *table, const graph_slot *slots, size_t count) {
    if (!(table->rank->cut.flags & CUT_RECONFIGURED)) withdraw_leftovers(table);
    return post(table, table->arrived.items, table->arrived.count) && post(table, slots, count);
}

static void publish(void *self, const graph_slot *slots, size_t count) {
    engine_row_table *table = self;
    const graph_store *graph = &table->rank->graph;
    while (table->records.count < graph->slots) BASE_PUSH(table->records, 0);
    bool has_room = !table->is_stale && bring_up_to_date(table, slots, count);
    table->arrived.count = 0;
    if (has_room) return;
    engine_slots all = {0};
    for (graph_slot slot = 0; slot < graph->slots; slot++)
        if (graph->keys[slot]) BASE_PUSH(all, slot);
    if (map_anew(table, &all)) post(table, all.items, all.count);
    free(all.items);
}

/* Its offset, or 0 if it has none. */
static size_t part_with_record(engine_row_table *table, graph_slot slot) {
    if (table->is_stale || slot >= table->records.count) return 0;
    size_t offset = table->records.items[slot];
    table->records.items[slot] = 0;
    return offset;
}

static void note_removed(void *self, const graph_slot *slots, size_t count) {
    engine_row_table *table = self;
    for (size_t i = 0; i < count; i++) {
        size_t offset = part_with_record(table, slots[i]);
        if (offset) seal_record(table, table->rank->graph.keys[slots[i]], offset, false);
    }
}

static void note_arrived(void *table, const graph_slot *slots, size_t count) {
    for (size_t i = 0; i < count; i++) BASE_PUSH(((engine_row_table *)table)->arrived, slots[i]);
}

/* Their rows stay readable until rank 0 has turned to the new owner, at the end of the next cut. */
static void note_left(void *self, const graph_slot *slots, size_t count) {
    engine_row_table *table = self;
    for (size_t i = 0; i < count; i++) {
        size_t offset = part_with_record(table, slots[i]);
        if (offset) BASE_PUSH(table->left, (leftover){table->rank->graph.keys[slots[i]], offset});
    }
}

const engine_part engine_row_table_part = {
    .size = sizeof(engine_row_table),
    .release = release,
    .hear = unpin,
    .on[ON_ALGORITHMS_CHANGED] = renew,
    .vertices[VERTICES_REMOVED] = note_removed,
    .vertices[VERTICES_SETTLED] = publish,
    .vertices[VERTICES_ARRIVED] = note_arrived,
    .vertices[VERTICES_LEFT] = note_left,
};
