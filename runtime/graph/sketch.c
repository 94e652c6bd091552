#include "graph/sketch.h"

enum { ROWS = 4, BITS_PER_ROW = 16, FADE_AT = 1 << 22 };

void graph_sketch_init(graph_sketch *sketch, uint32_t rarity) {
    uint32_t width = 256;
    while (width < 4 * rarity && width < 1 << BITS_PER_ROW) width *= 2;
    *sketch = (graph_sketch){.counts = base_alloc((size_t)ROWS * width, sizeof(uint32_t)), .width = width};
}

void graph_sketch_free(graph_sketch *sketch) { free(sketch->counts); }

uint32_t graph_sketch_add(graph_sketch *sketch, graph_key key) {
    if (sketch->total == FADE_AT) {
        for (size_t i = 0; i < (size_t)ROWS * sketch->width; i++) sketch->counts[i] /= 2;
        sketch->total /= 2;
    }
    sketch->total++;
    uint64_t hash = base_mix(~key);
    uint32_t least = UINT32_MAX;
    for (size_t row = 0; row < ROWS; row++, hash >>= BITS_PER_ROW) {
        uint32_t count = ++sketch->counts[row * sketch->width + (hash & (sketch->width - 1))];
        least = BASE_MIN(least, count);
    }
    return least;
}
