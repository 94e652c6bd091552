/* The digest of events e1 ... en is the sum of hash(ei) * BASE^(n - i), modulo 2^64. It notices an input that has
 * changed, and is no defence against one that was made to collide. */
#include "io/values/block.h"

#include <math.h>

#include "base/hash.h"

#define BASE UINT64_C(0xd1342543de82ef95)
#define SRC_FACTOR UINT64_C(0x9e3779b97f4a7c15)
#define DST_FACTOR UINT64_C(0xc2b2ae3d27d4eb4f)
#define TIME_FACTOR UINT64_C(0x165667b19e3779f9)
#define KEY_FACTOR UINT64_C(0xd6e8feb86659fd93)
#define ADD_TERM UINT64_C(0x27d4eb2f165667c5)
#define REMOVAL_TERM UINT64_C(0x85ebca77c2b2ae63)
#define BITS_OF_ONE UINT64_C(0x3ff0000000000000)

BASE_INLINE uint64_t ends_term(uint64_t src, uint64_t dst) { return src * SRC_FACTOR + dst * DST_FACTOR + ADD_TERM; }

/* A name's index means nothing outside its block. */
BASE_INLINE uint64_t lasting_id(const io_block *block, uint64_t id) {
    return id < IO_NAMED || id == IO_NO_ID ? id : io_block_name_hash(block, id - IO_NAMED);
}

static uint64_t bits_of(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

static uint64_t properties_term(const io_block *block, size_t event) {
    base_text kept = block->has_properties ? io_block_properties(block, event) : (base_text){0};
    uint64_t term = kept.length ? base_hash_bytes(kept.bytes, kept.length) : 0;
    for (size_t i = 0; i < block->number_count; i++) {
        double number = block->numbers[event * block->number_count + i];
        if (!isnan(number)) term += base_mix(bits_of(number) + (i + 1) * SRC_FACTOR);
    }
    return term;
}

/* A weight of 1, and an absent time, key or property, add 0, so it does not matter which arrays the block has. */
static uint64_t event_term(const io_block *block, size_t event) {
    uint64_t term = ends_term(lasting_id(block, block->ends[2 * event]), lasting_id(block, block->ends[2 * event + 1]));
    if (block->has_removals) term += block->removes[event] * REMOVAL_TERM;
    if (block->has_times) term += base_mix((uint64_t)block->times[event] ^ (uint64_t)IO_NO_TIME) * TIME_FACTOR;
    if (block->has_keys) term += block->keys[event] * KEY_FACTOR;
    if (block->has_properties || block->number_count) term += properties_term(block, event);
    return block->has_weights ? term + base_mix(bits_of(block->weights[event]) ^ BITS_OF_ONE) : term;
}

uint64_t io_block_digest(const io_block *block, uint64_t digest_before, size_t from, size_t to) {
    uint64_t digest = digest_before;
    if (block->name_count || block->has_removals || block->has_times || block->has_weights || block->has_properties ||
        block->number_count || block->has_keys)
        for (size_t i = from; i < to; i++) digest = digest * BASE + base_mix(event_term(block, i));
    else
        for (size_t i = from; i < to; i++)
            digest = digest * BASE + base_mix(ends_term(block->ends[2 * i], block->ends[2 * i + 1]));
    return digest;
}

uint64_t io_digest_join(uint64_t before, uint64_t after_from_zero, uint64_t after_count) {
    for (uint64_t power = BASE; after_count; after_count >>= 1, power *= power)
        if (after_count & 1) before *= power;
    return before + after_from_zero;
}
