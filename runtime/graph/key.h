/* Inside a job every vertex is a key:
 *
 *   0                                        no vertex
 *   00 [ the id + 1                    ]     a number below 2^62 - 1
 *   01 [ rival: 4 ][ hash of name: 58  ]     a name, or a larger number by its digits
 *
 * Rivals tell apart names of equal hash. The top bit is left for the engine's marks. */
#ifndef GRAPH_KEY_H
#define GRAPH_KEY_H

#include <stdbool.h>

#include <remo/algorithm.h>

#include "base/bytes.h"
#include "base/hash.h"

typedef uint64_t graph_key;

#define GRAPH_KEY_NAMED (UINT64_C(1) << 62)
#define GRAPH_KEY_RIVAL (UINT64_C(1) << 58)
enum { GRAPH_RIVALS = 16 };

static inline graph_key graph_key_of_number(uint64_t number) { return number + 1; }
static inline uint64_t graph_key_number(graph_key key) { return key - 1; }
static inline bool graph_key_is_named(graph_key key) { return key & GRAPH_KEY_NAMED; }

/* The key of a name that has no rival. */
static inline graph_key graph_key_of_hash(uint64_t hash) { return GRAPH_KEY_NAMED | (hash & (GRAPH_KEY_RIVAL - 1)); }
static inline graph_key graph_key_of_name(base_text name) {
    return graph_key_of_hash(base_hash_bytes(name.bytes, name.length));
}

static inline graph_key graph_key_without_rival(graph_key key) { return key & ~(GRAPH_KEY_NAMED - GRAPH_KEY_RIVAL); }

/* Programs see vertices in a scrambled order: in the order of ids, labels would ripple down a path of falling ids once
 * for each vertex. Key 0 becomes REMO_NO_VERTEX. */
static inline remo_vertex graph_key_to_vertex(graph_key key) { return ~base_mix(key); }
static inline graph_key graph_key_of_vertex(remo_vertex vertex) { return base_unmix(~vertex); }

#endif
