/* A seeded permutation of 0 .. count - 1 that needs no table. */
#ifndef GEN_SHUFFLE_H
#define GEN_SHUFFLE_H

#include <stdint.h>

#include "base/hash.h"

enum { GEN_SHUFFLE_ROUNDS = 4 };

typedef struct {
    uint64_t count, mask, keys[GEN_SHUFFLE_ROUNDS];
    unsigned shift;
} gen_shuffle;

static inline gen_shuffle gen_shuffle_make(uint64_t count, uint64_t *random) {
    unsigned bits = count > 1 ? 64 - (unsigned)__builtin_clzll(count - 1) : 1;
    gen_shuffle shuffle = {.count = count, .mask = UINT64_MAX >> (64 - bits), .shift = (bits + 1) / 2};
    for (int round = 0; round < GEN_SHUFFLE_ROUNDS; round++) shuffle.keys[round] = base_random(random);
    return shuffle;
}

/* Every step is one to one below the next power of two. A result out of range goes round again. */
static inline uint64_t gen_shuffle_at(const gen_shuffle *shuffle, uint64_t index) {
    do {
        for (int round = 0; round < GEN_SHUFFLE_ROUNDS; round++) {
            index = (index + shuffle->keys[round]) * UINT64_C(0xd6e8feb86659fd93) & shuffle->mask;
            index ^= index >> shuffle->shift;
        }
    } while (index >= shuffle->count);
    return index;
}

#endif
