/* Hashes. Placement and the order of vertices follow from these, so changing one changes users' results. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* One to one, and zero stays zero. The multipliers are MurmurHash3's. */
static inline uint64_t base_mix(uint64_t x) {
    x = (x ^ x >> 33) * UINT64_C(0xff51afd7ed558ccd);
    x = (x ^ x >> 33) * UINT64_C(0xc4ceb9fe1a85ec53);
    return x ^ x >> 33;
}

static inline uint64_t base_unmix(uint64_t x) {
    x = (x ^ x >> 33) * UINT64_C(0x9cb4b2f8129337db);
    x = (x ^ x >> 33) * UINT64_C(0x4f74430c22a54005);
    return x ^ x >> 33;
}

static inline uint64_t base_hash_bytes(const char *bytes, size_t length) {
    uint64_t hash = base_mix(length + 1), word;
    for (; length >= sizeof word; bytes += sizeof word, length -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = base_mix(hash ^ word);
    }
    for (word = 0; length; length--) word = word << 8 | (unsigned char)bytes[length - 1];
    return base_mix(hash ^ word);
}

/* A seeded sequence, for generators and simulation. Any value of `state` will do. */
static inline uint64_t base_random(uint64_t *state) { return base_mix(*state += UINT64_C(0x9e3779b97f4a7c15)); }

#endif
