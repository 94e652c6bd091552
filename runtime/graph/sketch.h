/* A count-min sketch: about how often each key has been seen lately, in fixed memory. It never guesses too low. */
#ifndef GRAPH_SKETCH_H
#define GRAPH_SKETCH_H

#include "graph/key.h"

typedef struct {
    uint32_t *counts;
    uint32_t width; /* of each row */
    uint32_t total; /* sightings, faded as the counts are */
} graph_sketch;

/* Wide enough to tell a key that makes up one in `rarity` sightings from the rest. */
void graph_sketch_init(graph_sketch *sketch, uint32_t rarity);
void graph_sketch_free(graph_sketch *sketch);
/* Counts one sighting and returns the key's estimate. Now and then every count is halved, so that the past fades. */
uint32_t graph_sketch_add(graph_sketch *sketch, graph_key key);

#endif
