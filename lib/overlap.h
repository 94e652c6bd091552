/* Finds which members of one sorted set are also in each of many others. */
#ifndef LIB_OVERLAP_H
#define LIB_OVERLAP_H

#include <remo/task.h>

enum { OVERLAP_LOPSIDED = 16, OVERLAP_BITS_PER_MEMBER = 64 };

typedef struct {
    remo_task *task;
    remo_vertex_set set;
    uint32_t *places; /* in `set`, rising: the result, until the next search */
    uint64_t *filter; /* a bit for the top bits of each member, once that pays */
    int shift;
    size_t scanned;
} lib_overlap;

static inline lib_overlap lib_overlap_with(remo_task *task, remo_vertex_set set) {
    return (lib_overlap){.task = task, .set = set, .places = remo_task_scratch(task, set.count * sizeof(uint32_t))};
}

/* The first place from `from` on whose member is not before the vertex, in time that grows with the distance. */
static inline size_t lib_seek(remo_vertex_set set, size_t from, remo_vertex vertex) {
    size_t reach = 1;
    for (; from + reach <= set.count && set.members[from + reach - 1] < vertex; reach *= 2) from += reach;
    size_t left = from + reach <= set.count ? reach - 1 : set.count - from;
    return from + remo_set_before((remo_vertex_set){set.members + from, left}, vertex).count;
}

static inline void lib_overlap_build_filter(lib_overlap *overlap) {
    overlap->shift = __builtin_clzll(overlap->set.count * OVERLAP_BITS_PER_MEMBER);
    size_t bytes = ((size_t)1 << (64 - overlap->shift)) / 8;
    overlap->filter = memset(remo_task_scratch(overlap->task, bytes), 0, bytes);
    for (size_t i = 0; i < overlap->set.count; i++) {
        uint64_t bit = overlap->set.members[i] >> overlap->shift;
        overlap->filter[bit / 64] |= UINT64_C(1) << bit % 64;
    }
}

/* Looks from the set's place `from` on, and returns the number of places found. The cost follows the smaller side. */
static inline size_t lib_overlap_find(lib_overlap *overlap, size_t from, remo_vertex_set other) {
    remo_vertex_set set = overlap->set;
    size_t found = 0;
    if (from >= set.count || !other.count) return 0;
    if (other.count > OVERLAP_LOPSIDED * (set.count - from)) {
        for (size_t i = from, theirs = 0; i < set.count; i++) {
            theirs = lib_seek(other, theirs, set.members[i]);
            if (theirs < other.count && other.members[theirs] == set.members[i]) overlap->places[found++] = (uint32_t)i;
        }
        return found;
    }
    if (from) other = remo_set_after(other, set.members[from - 1]);
    overlap->scanned += other.count;
    if (!overlap->filter && overlap->scanned * OVERLAP_LOPSIDED > set.count) lib_overlap_build_filter(overlap);
    const uint64_t *filter = overlap->filter;
    int shift = overlap->shift;
    for (size_t i = 0; i < other.count; i++) {
        remo_vertex vertex = other.members[i];
        if (filter && !(filter[vertex >> shift >> 6] >> (vertex >> shift) % 64 & 1)) continue;
        from = lib_seek(set, from, vertex);
        if (from < set.count && set.members[from] == vertex) overlap->places[found++] = (uint32_t)from++;
    }
    return found;
}

/* Starts the list of a vertex that is soon to be looked at on its way to the cache. Always inline, or GCC drops
 * the call as having no effect. */
static inline __attribute__((always_inline)) void lib_prefetch_ahead(const remo_task_edges *edges, size_t next,
                                                                     size_t count) {
    enum { AHEAD = 3, MOST_MEMBERS = 128, MEMBERS_PER_LINE = 8 };
    for (size_t i = next ? next + AHEAD : 0; i <= next + AHEAD && i < count; i++)
        for (size_t j = 0; j < edges[i].neighbours.count && j < MOST_MEMBERS; j += MEMBERS_PER_LINE)
            __builtin_prefetch(edges[i].neighbours.members + j);
}

#endif
