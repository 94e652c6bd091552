/* The store's busiest loops, over many keys at a time. Finding and reading use AVX2 if the processor has it. */
#ifndef GRAPH_BULK_H
#define GRAPH_BULK_H

#include "graph/graph.h"

enum { GRAPH_BULK = 256 };

/* The slots of up to GRAPH_BULK keys, `stride` words apart, whose top bits are ignored. True if all are there. */
bool graph_bulk_find(const graph_map *index, const uint64_t *keys, size_t stride, size_t count, graph_slot *slots);

/* Prefetches the place of each key, given as above, in the map of its slot, which may be GRAPH_NO_SLOT. */
void graph_bulk_prefetch(const graph_store *graph, graph_side side, const graph_slot *slots, const uint64_t *keys,
                         size_t stride, size_t count);

/* Copies out the edges of groups [from, to), and returns how many there are. Both arrays need room for full groups;
 * `weights` may be NULL. */
size_t graph_bulk_read(const graph_map *edges, size_t from, size_t to, graph_key *neighbours, double *weights);

/* What any processor can run. */
bool graph_bulk_find_plainly(const graph_map *index, const uint64_t *keys, size_t stride, size_t count,
                             graph_slot *slots);
size_t graph_bulk_read_plainly(const graph_map *edges, size_t from, size_t to, graph_key *neighbours, double *weights);

#endif
