#include "engine/live/bulletin.h"

#include "engine/naming.h"
#include "net/window.h"

typedef struct {
    graph_key key;
    size_t offset;
} leftover;

struct engine_bulletin {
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

engine_bulletin *engine_bulletin_create(engine_rank *rank) {
    engine_bulletin *bulletin = base_alloc(1, sizeof *bulletin);
    bulletin->rank = rank;
    bulletin->is_stale = true;
    return bulletin;
}

void engine_bulletin_destroy(engine_bulletin *bulletin) {
    net_port *net = bulletin->rank->net;
    if (bulletin->window) net_window_abandon(net, bulletin->window);
    for (size_t i = 0; i < bulletin->replaced.count; i++) net_window_abandon(net, bulletin->replaced.items[i]);
    free(bulletin->replaced.items);
    free(bulletin->records.items);
    free(bulletin->arrived.items);
    free(bulletin->left.items);
    free(bulletin->record);
    free(bulletin);
}

const uint64_t *engine_bulletin_words(const engine_bulletin *bulletin) { return bulletin->window->words; }
void engine_bulletin_renew(engine_bulletin *bulletin) { bulletin->is_stale = true; }

void engine_bulletin_unpin(engine_bulletin *bulletin) {
    net_window **windows = bulletin->replaced.items;
    net_window_unmap(bulletin->rank->net, windows[0]);
    memmove(windows, windows + 1, --bulletin->replaced.count * sizeof *windows);
}

static size_t row_words(const engine_bulletin *bulletin) { return bulletin->rank->config->programs->row_words; }

static base_text name_of(const engine_rank *rank, graph_key key) {
    return graph_key_is_named(key) ? engine_naming_own(rank->naming, key) : (base_text){0};
}

/* With whatever row is in bulletin->record. */
static void seal_record(engine_bulletin *bulletin, graph_key key, size_t offset, bool present) {
    uint64_t *record = bulletin->record;
    size_t words = row_words(bulletin);
    record[0] = bulletin->rank->position << 1 | present;
    record[1 + words] = engine_bulletin_check(key, record, words);
    for (size_t i = 0; i < words + 2; i++)
        __atomic_store_n(&bulletin->window->words[offset + i], record[i], __ATOMIC_RELAXED);
}

static void write_record(engine_bulletin *bulletin, graph_slot slot, size_t offset) {
    engine_copy_row(bulletin->rank, slot, bulletin->record + 1);
    seal_record(bulletin, bulletin->rank->graph.keys[slot], offset, true);
}

/* False if the window is full. A vertex that comes back under the same name gets its old record. */
static bool enter(engine_bulletin *bulletin, graph_slot slot) {
    graph_key key = bulletin->rank->graph.keys[slot];
    uint64_t *words = bulletin->window->words, *entry;
    size_t places = (size_t)1 << bulletin->bits, name_at = row_words(bulletin) + 2;
    for (size_t place = engine_bulletin_home(bulletin->bits, key);
         *(entry = words + place * BULLETIN_ENTRY_WORDS) && *entry != key;)
        place = (place + 1) & (places - 1);
    base_text name = name_of(bulletin->rank, key);
    size_t offset = entry[1] >> BULLETIN_NAME_BITS;
    if (!*entry || entry[1] % (1 << BULLETIN_NAME_BITS) != name.length ||
        (name.length && memcmp(words + offset + name_at, name.bytes, name.length) != 0)) {
        size_t end = (offset = bulletin->top) + name_at + net_words_for(name.length);
        if (end > bulletin->window->count || bulletin->taken >= places / 4 * 3) return false;
        words[end - 1] = 0;
        if (name.length) memcpy(words + offset + name_at, name.bytes, name.length);
        bulletin->top = end;
        bulletin->taken += !*entry;
    }
    write_record(bulletin, slot, bulletin->records.items[slot] = offset);
    __atomic_store_n(&entry[1], offset << BULLETIN_NAME_BITS | name.length, __ATOMIC_RELEASE);
    __atomic_store_n(&entry[0], key, __ATOMIC_RELEASE);
    return true;
}

static void prefetch(const engine_bulletin *bulletin, const graph_slot *slots, size_t count) {
    const engine_rank *rank = bulletin->rank;
    for (size_t i = 0; i < count; i++) {
        size_t offset = bulletin->records.items[slots[i]];
        if (!offset) offset = engine_bulletin_home(bulletin->bits, rank->graph.keys[slots[i]]) * BULLETIN_ENTRY_WORDS;
        base_prefetch(bulletin->window->words + offset);
    }
}

static bool post(engine_bulletin *bulletin, const graph_slot *slots, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (i % ENGINE_DRAIN_VERTICES == 0) prefetch(bulletin, slots + i, BASE_MIN(count - i, ENGINE_DRAIN_VERTICES));
        size_t offset = bulletin->records.items[slots[i]];
        if (offset) write_record(bulletin, slots[i], offset);
        if (!offset && !enter(bulletin, slots[i])) return false;
    }
    return true;
}

static bool map_anew(engine_bulletin *bulletin, const engine_slots *all) {
    enum { FEWEST_BITS = 8 };
    engine_rank *rank = bulletin->rank;
    size_t name_words = 0;
    for (size_t i = 0; i < all->count; i++)
        name_words += net_words_for(name_of(rank, rank->graph.keys[all->items[i]]).length);
    uint32_t bits = FEWEST_BITS;
    while (((size_t)1 << bits) < 2 * all->count) bits++;
    size_t places = (size_t)1 << bits, directory_words = places * BULLETIN_ENTRY_WORDS;
    size_t record_words = all->count * (row_words(bulletin) + 2) + name_words;
    net_window *window = net_window_map_growable(rank->net, directory_words + record_words,
                                                 places * (row_words(bulletin) + 3) + 3 * name_words - record_words);
    if (!window) return false;
    if (bulletin->window) BASE_PUSH(bulletin->replaced, bulletin->window);
    bulletin->window = window;
    bulletin->bits = bits;
    bulletin->taken = 0;
    bulletin->top = directory_words;
    bulletin->is_stale = false;
    bulletin->left.count = 0;
    free(bulletin->record);
    bulletin->record = base_alloc(row_words(bulletin) + 2, sizeof(uint64_t));
    memset(window->words, 0, directory_words * sizeof(uint64_t));
    if (bulletin->records.count) memset(bulletin->records.items, 0, bulletin->records.count * sizeof(size_t));
    uint64_t *notice =
        net_outbox_begin(&rank->work, 0, net_outbox_fresh_tag(&rank->work, WORK_BULLETIN), 1 + window->card_words);
    notice[0] = bits;
    if (window->card_words) memcpy(notice + 1, window->card, window->card_words * sizeof *notice);
    return true;
}

/* Their partitions may come back without them. */
static void withdraw_leftovers(engine_bulletin *bulletin) {
    for (size_t i = 0; i < bulletin->left.count; i++)
        seal_record(bulletin, bulletin->left.items[i].key, bulletin->left.items[i].offset, false);
    bulletin->left.count = 0;
}

static bool bring_up_to_date(engine_bulletin *bulletin, const graph_slot *slots, size_t count) {
    if (!(bulletin->rank->cut & CUT_RESHAPED)) withdraw_leftovers(bulletin);
    return post(bulletin, bulletin->arrived.items, bulletin->arrived.count) && post(bulletin, slots, count);
}

void engine_bulletin_publish(engine_bulletin *bulletin, const graph_slot *slots, size_t count) {
    const graph_store *graph = &bulletin->rank->graph;
    while (bulletin->records.count < graph->slots) BASE_PUSH(bulletin->records, 0);
    bool has_room = !bulletin->is_stale && bring_up_to_date(bulletin, slots, count);
    bulletin->arrived.count = 0;
    if (has_room) return;
    engine_slots all = {0};
    for (graph_slot slot = 0; slot < graph->slots; slot++)
        if (graph->keys[slot]) BASE_PUSH(all, slot);
    if (map_anew(bulletin, &all)) post(bulletin, all.items, all.count);
    free(all.items);
}

/* Its offset, or 0 if it has none. */
static size_t part_with_record(engine_bulletin *bulletin, graph_slot slot) {
    if (bulletin->is_stale || slot >= bulletin->records.count) return 0;
    size_t offset = bulletin->records.items[slot];
    bulletin->records.items[slot] = 0;
    return offset;
}

void engine_bulletin_withdraw(engine_bulletin *bulletin, graph_slot slot) {
    size_t offset = part_with_record(bulletin, slot);
    if (offset) seal_record(bulletin, bulletin->rank->graph.keys[slot], offset, false);
}

void engine_bulletin_note_arrived(engine_bulletin *bulletin, graph_slot slot) { BASE_PUSH(bulletin->arrived, slot); }

void engine_bulletin_note_left(engine_bulletin *bulletin, graph_slot slot) {
    size_t offset = part_with_record(bulletin, slot);
    if (offset) BASE_PUSH(bulletin->left, (leftover){bulletin->rank->graph.keys[slot], offset});
}
