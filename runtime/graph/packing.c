#include "graph/packing.h"

#include <endian.h>

#include "graph/bulk.h"

enum { GROUPS_AT_ONCE = GRAPH_BULK / GRAPH_GROUP };

BASE_INLINE char *put_word(char *at, uint64_t word, unsigned bytes) {
    uint64_t little = htole64(word);
    memcpy(at, &little, sizeof little);
    return at + bytes;
}

BASE_INLINE uint64_t word_at(const char *at, unsigned bytes) {
    uint64_t little = 0;
    memcpy(&little, at, bytes);
    return le64toh(little);
}

static uint64_t bits_of(double weight, unsigned bytes) {
    union {
        double wide;
        float narrow;
        uint64_t wide_bits;
        uint32_t narrow_bits;
    } as = {.wide = weight};
    if (bytes == 4) as.narrow = (float)weight;
    return bytes == 4 ? as.narrow_bits : as.wide_bits;
}

void graph_edges_pack(const graph_map *edges, base_bytes *out) {
    const graph_map map = *edges;
    base_pack_number(out, map.count);
    if (!map.count) return;
    base_pack_number(out, map.key_bytes);
    base_pack_number(out, map.value_bytes);
    char *at = base_bytes_room(out, (size_t)map.count * (map.key_bytes + map.value_bytes) + sizeof(uint64_t));
    graph_key neighbours[GRAPH_BULK];
    double weights[GRAPH_BULK];
    const bool weighted = map.value_bytes;
    for (size_t from = 0, groups = graph_map_groups(&map); from < groups; from += GROUPS_AT_ONCE) {
        size_t count =
            graph_bulk_read(&map, from, BASE_MIN(from + GROUPS_AT_ONCE, groups), neighbours, weighted ? weights : NULL);
        for (size_t i = 0; i < count; i++) {
            at = put_word(at, neighbours[i], map.key_bytes);
            if (weighted) at = put_word(at, bits_of(weights[i], map.value_bytes), map.value_bytes);
        }
    }
    out->count = (size_t)(at - out->items);
}

/* False if a key is 0. */
BASE_INLINE bool fill(graph_map *edges, graph_map shape, graph_arena *arena, const char *at, size_t count,
                      uint8_t *filled) {
    for (size_t i = 0; i < count; i++, at += shape.key_bytes + shape.value_bytes) {
        graph_key key = shape.key_bytes == 4 ? word_at(at, 4) : word_at(at, 8);
        if (!key) return false;
        bool added;
        void *value = filled ? graph_map_append(&shape, filled, key) : NULL;
        if (value)
            edges->count++;
        else /* the keys have crowded, and the map is about to take a salt */
            filled = NULL, value = graph_map_put(edges, arena, key, shape.value_bytes, &added);
        if (shape.value_bytes == 4) *(uint32_t *)value = (uint32_t)word_at(at + shape.key_bytes, 4);
        if (shape.value_bytes == 8) *(uint64_t *)value = word_at(at + shape.key_bytes, 8);
    }
    return true;
}

void graph_edges_unpack(graph_store *graph, graph_map *edges, base_unpacker *in) {
    uint64_t count = base_unpack_number(in);
    if (!count) return;
    uint64_t key_bytes = base_unpack_number(in), value_bytes = base_unpack_number(in);
    in->failed |= count > UINT32_MAX || (key_bytes != 4 && key_bytes != 8) || value_bytes > 8 || value_bytes % 4;
    base_text entries = base_unpack_bytes(in, count * (key_bytes + value_bytes));
    if (in->failed || !edges) return;

    graph_map_reserve(edges, &graph->arena, count, (unsigned)key_bytes, (unsigned)value_bytes);

    graph->holds_weights |= value_bytes != 0;
    uint8_t few[256];
    size_t groups = graph_map_groups(edges);
    uint8_t *filled = groups <= sizeof few ? memset(few, 0, groups) : base_alloc(groups, 1);
    in->failed = key_bytes == 4 && !value_bytes
                     ? !fill(edges, graph_map_narrow(edges, 0), &graph->arena, entries.bytes, count, filled)
                     : !fill(edges, *edges, &graph->arena, entries.bytes, count, filled);
    if (filled != few) free(filled);
}
