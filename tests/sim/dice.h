/* Seeded choices. */
#ifndef SIM_DICE_H
#define SIM_DICE_H

#include <stdbool.h>

#include "base/hash.h"
#include "base/memory.h"

static inline int below(uint64_t *random, int bound) { return (int)(base_random(random) % (uint64_t)bound); }
static inline bool one_in(uint64_t *random, int odds) { return below(random, odds) == 0; }
#define PICK(random, ...) ((const int[]){__VA_ARGS__})[below(random, (int)BASE_COUNT(((const int[]){__VA_ARGS__})))]

#endif
