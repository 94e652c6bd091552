#include "engine/roster.h"

/* A radix sort, lowest digit first, over only the digits in which the numbers differ. */
static void sort(engine_numbered_list *list, engine_numbered_list *scratch) {
    enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };
    size_t count = scratch->count = list->count;
    BASE_RESERVE(*scratch, count);
    uint64_t varying = 0;
    for (size_t i = 0; i < count; i++) varying |= list->items[i].number ^ list->items[0].number;
    for (unsigned shift = 0; shift < 64; shift += DIGIT_BITS) {
        if (!(varying >> shift & (DIGITS - 1))) continue;
        engine_numbered_list from = *list, to = *scratch;
        uint32_t starts[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++) starts[(from.items[i].number >> shift & (DIGITS - 1)) + 1]++;
        for (size_t digit = 1; digit < DIGITS; digit++) starts[digit] += starts[digit - 1];
        for (size_t i = 0; i < count; i++)
            to.items[starts[from.items[i].number >> shift & (DIGITS - 1)]++] = from.items[i];
        *list = to;
        *scratch = from;
    }
}

/* In place, from the end. */
static void merge(engine_numbered_list *list, const engine_numbered_list *fresh) {
    size_t old = list->count, added = fresh->count;
    BASE_RESERVE(*list, old + added);
    list->count += added;
    for (engine_numbered *items = list->items; added; added--) {
        engine_numbered next = fresh->items[added - 1];
        for (; old && items[old - 1].number > next.number; old--) items[old - 1 + added] = items[old - 1];
        items[old - 1 + added] = next;
    }
}

static void drop_departed(engine_numbered_list *list, const graph_key *keys) {
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        engine_numbered entry = list->items[kept] = list->items[i];
        kept += keys[entry.slot] == graph_key_of_number(entry.number);
    }
    list->count = kept;
}

void engine_roster_update(engine_roster *roster, const engine_rank *rank) {
    const graph_store *graph = &rank->graph;
    BASE_RESERVE(roster->keys, graph->capacity);
    while (roster->keys.count < graph->slots) roster->keys.items[roster->keys.count++] = 0;
    roster->named.count = roster->fresh.count = 0;
    bool any_departed = false;
    for (graph_slot slot = 0; slot < graph->slots; slot++) {
        graph_key key = graph->keys[slot], before = roster->keys.items[slot];
        if (key == before && !graph_key_is_named(key)) continue;
        roster->keys.items[slot] = key;
        any_departed |= before && key != before;
        if (!engine_has_row(rank, slot)) continue;
        if (graph_key_is_named(key))
            BASE_PUSH(roster->named, slot);
        else
            BASE_PUSH(roster->fresh, (engine_numbered){graph_key_number(key), slot});
    }
    if (any_departed) drop_departed(&roster->numbered, graph->keys);
    sort(&roster->fresh, &roster->scratch);
    merge(&roster->numbered, &roster->fresh);
}

void engine_roster_free(engine_roster *roster) {
    free(roster->numbered.items);
    free(roster->named.items);
    free(roster->keys.items);
    free(roster->fresh.items);
    free(roster->scratch.items);
}
