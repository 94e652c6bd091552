/* A vertex's edges as bytes, for a checkpoint or another rank:
 *
 *   [ count ][ bytes in a key: 4 or 8 ][ bytes in a weight: 0, 4 or 8 ] [ key ][ weight ] [ key ][ weight ] ...
 *
 * The first three are numbers of base/pack.h, and only the first is there if it is 0. The rest is little-endian. */
#ifndef GRAPH_PACKING_H
#define GRAPH_PACKING_H

#include "base/pack.h"
#include "graph/graph.h"

void graph_edges_pack(const graph_map *edges, base_bytes *out);
/* Into an empty map; with NULL, passes over them. */
void graph_edges_unpack(graph_store *graph, graph_map *edges, base_unpacker *in);

#endif
