#include "engine/solvers/tasks/sort.h"

#include <string.h>

enum { FEW = 8, CROWDED_BUCKET = 32 };

static int compare_vertices(const void *a, const void *b) {
    remo_vertex left = *(const remo_vertex *)a, right = *(const remo_vertex *)b;
    return (left > right) - (left < right);
}

static void sort_by_insertion(remo_vertex *vertices, size_t count) {
    for (size_t i = 1; i < count; i++) {
        remo_vertex moved = vertices[i];
        size_t place = i;
        for (; place && vertices[place - 1] > moved; place--) vertices[place] = vertices[place - 1];
        vertices[place] = moved;
    }
}

/* Scrambled vertices spread evenly, so dealing them by their top bits leaves few out of order. False if they don't. */
static bool deal(tasks_sorter *sorter, remo_vertex *vertices, size_t count) {
    int shift = __builtin_clzll(count) - 1;
    size_t buckets = (size_t)1 << (64 - shift);
    BASE_RESERVE(sorter->starts, buckets);
    BASE_RESERVE(sorter->copy, count);
    uint32_t *starts = memset(sorter->starts.items, 0, buckets * sizeof *starts), fullest = 0;
    const remo_vertex *copy = memcpy(sorter->copy.items, vertices, count * sizeof *vertices);
    for (size_t i = 0; i < count; i++) starts[copy[i] >> shift]++;
    for (size_t bucket = 0, start = 0; bucket < buckets; bucket++) {
        uint32_t size = starts[bucket];
        fullest = BASE_MAX(fullest, size);
        starts[bucket] = (uint32_t)start;
        start += size;
    }
    for (size_t i = 0; i < count; i++) vertices[starts[copy[i] >> shift]++] = copy[i];
    return fullest <= CROWDED_BUCKET;
}

void tasks_sort(tasks_sorter *sorter, remo_vertex *vertices, size_t count) {
    if (count <= FEW || deal(sorter, vertices, count))
        sort_by_insertion(vertices, count);
    else
        qsort(vertices, count, sizeof *vertices, compare_vertices);
}

void tasks_sorter_free(tasks_sorter *sorter) {
    free(sorter->copy.items);
    free(sorter->starts.items);
}
