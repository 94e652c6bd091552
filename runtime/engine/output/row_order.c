#include "engine/output/row_order.h"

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

void engine_row_order_update(engine_row_order *row_order, const engine_rank *rank) {
    const graph_store *graph = &rank->graph;
    BASE_RESERVE(row_order->keys, graph->capacity);
    while (row_order->keys.count < graph->slots) row_order->keys.items[row_order->keys.count++] = 0;
    row_order->named.count = row_order->fresh.count = 0;
    bool any_departed = false;
    for (graph_slot slot = 0; slot < graph->slots; slot++) {
        graph_key key = graph->keys[slot], before = row_order->keys.items[slot];
        if (key == before && !graph_key_is_named(key)) continue;
        row_order->keys.items[slot] = key;
        any_departed |= before && key != before;
        if (!engine_has_row(rank, slot)) continue;
        if (graph_key_is_named(key))
            BASE_PUSH(row_order->named, slot);
        else
            BASE_PUSH(row_order->fresh, (engine_numbered){graph_key_number(key), slot});
    }
    if (any_departed) drop_departed(&row_order->numbered, graph->keys);
    sort(&row_order->fresh, &row_order->scratch);
    merge(&row_order->numbered, &row_order->fresh);
}

void engine_row_order_free(engine_row_order *row_order) {
    free(row_order->numbered.items);
    free(row_order->named.items);
    free(row_order->keys.items);
    free(row_order->fresh.items);
    free(row_order->scratch.items);
}
