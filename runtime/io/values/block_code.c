/* A block as bytes, for the event log. This format is permanent: a later version may only add to it, under a
 * flag or a spare bit of the direction.
 *
 * Everything is little-endian, with no padding. With n events:
 *
 *   head        [ u32 n ][ u32 names ][ u16 numbers an event ][ u8 flags ][ u8 direction: 0 unsaid, 1 un-, 2 directed ]
 *               LEAST is added to the direction if the block keeps_least
 *   names       [ u16 length ][ UTF-8 ] for each; all distinct
 *   ends        [ src ][ dst ] x n    u32: a number below 2^31, or 2^31 + the index of a name; all ones for no dst
 *                                     u64 with WIDE_ENDS: as in block.h
 *   weights     x n                   with WEIGHTS: f32, or f64 with WIDE_WEIGHTS
 *   removals    (n + 7) / 8 bytes     with REMOVALS: event i is bit i % 8 of byte i / 8; spare bits are 0
 *   times       i64 x n               with TIMES: as in time.h
 *   numbers     f64 x n x numbers     finite, or NaN for an absent one
 *   properties  [ u32 length ][ JSON ] x n    with PROPERTIES: an object of numbers and strings with no blanks between
 *                                             them, or a length of 0
 *   keys        u64 x n               with KEYS: as io_key_of_text gives them, or 0 for an event that has none */
#include "io/values/block.h"

#include <endian.h>
#include <float.h>
#include <math.h>

#include "base/pack.h"
#include "io/values/encoding.h"
#include "io/values/json_text.h"

enum { LEAST = 4 };
enum {
    WIDE_ENDS = 1,
    WEIGHTS = 2,
    WIDE_WEIGHTS = 4,
    REMOVALS = 8,
    TIMES = 16,
    DATES = 32, /* the times were written as dates */
    PROPERTIES = 64,
    KEYS = 128
};

#define NARROW_NAMED (UINT32_C(1) << 31)

/* Copies 64-bit words to or from little-endian order. */
static void copy_words(void *to, const void *from, size_t count) {
    if (BYTE_ORDER == LITTLE_ENDIAN && count) memcpy(to, from, count * sizeof(uint64_t));
    for (size_t at = 0; BYTE_ORDER != LITTLE_ENDIAN && at < count * sizeof(uint64_t); at += sizeof(uint64_t)) {
        uint64_t word;
        memcpy(&word, (const char *)from + at, sizeof word);
        word = htole64(word);
        memcpy((char *)to + at, &word, sizeof word);
    }
}

static char *extend(base_bytes *out, size_t length) {
    char *at = base_bytes_room(out, length);
    out->count += length;
    return at;
}

static void add_number(base_bytes *out, uint64_t number, size_t length) {
    number = htole64(number);
    base_bytes_add(out, &number, length);
}

static void add_words(base_bytes *out, const void *words, size_t count) {
    copy_words(extend(out, count * sizeof(uint64_t)), words, count);
}

static void put_u32(char *array, size_t index, uint32_t number) {
    number = htole32(number);
    memcpy(array + index * sizeof number, &number, sizeof number);
}

/* Adds nothing, and is false, if some end does not fit. */
static bool add_narrow_ends(base_bytes *out, const io_block *block) {
    const uint64_t *ends = block->ends;
    size_t count = 2 * block->count;
    char *array = base_bytes_room(out, count * sizeof(uint32_t));
    for (size_t i = 0; i < count; i++) {
        uint64_t id = ends[i];
        if (BASE_UNLIKELY(id >= NARROW_NAMED) && id != IO_NO_ID) {
            if (id < IO_NAMED) return false;
            id = id - IO_NAMED + NARROW_NAMED;
        }
        put_u32(array, i, (uint32_t)id);
    }
    out->count += count * sizeof(uint32_t);
    return true;
}

/* Adds nothing, and is false, if some weight is not exact as a float. */
static bool add_narrow_weights(base_bytes *out, const io_block *block) {
    char *array = base_bytes_room(out, block->count * sizeof(float));
    for (size_t i = 0; i < block->count; i++) {
        if (fabs(block->weights[i]) > FLT_MAX) return false;
        float weight = (float)block->weights[i];
        if (weight != block->weights[i]) return false;
        uint32_t bits;
        memcpy(&bits, &weight, sizeof bits);
        put_u32(array, i, bits);
    }
    out->count += block->count * sizeof(float);
    return true;
}

static void add_removals(base_bytes *out, const io_block *block) {
    size_t length = (block->count + 7) / 8;
    unsigned char *bits = memset(extend(out, length), 0, length);
    for (size_t i = 0; i < block->count; i++) bits[i / 8] |= (unsigned char)(block->removes[i] << i % 8);
}

void io_block_encode(const io_block *block, base_bytes *out) {
    unsigned flags = (block->has_weights ? WEIGHTS : 0) | (block->has_removals ? REMOVALS : 0) |
                     (block->has_times ? TIMES : 0) | (block->has_dates ? DATES : 0) |
                     (block->has_properties ? PROPERTIES : 0) | (block->has_keys ? KEYS : 0);
    add_number(out, block->count, sizeof(uint32_t));
    add_number(out, block->name_count, sizeof(uint32_t));
    add_number(out, block->number_count, sizeof(uint16_t));
    size_t flags_at = out->count;
    add_number(out, 0, 1);
    add_number(out, block->direction | (block->keeps_least ? LEAST : 0), 1);

    base_text names = io_block_name_list(block);
    base_bytes_add(out, names.bytes, names.length);
    if (!add_narrow_ends(out, block)) {
        flags |= WIDE_ENDS;
        add_words(out, block->ends, 2 * block->count);
    }
    if (block->has_weights && !add_narrow_weights(out, block)) {
        flags |= WIDE_WEIGHTS;
        add_words(out, block->weights, block->count);
    }
    if (block->has_removals) add_removals(out, block);
    if (block->has_times) add_words(out, block->times, block->count);
    add_words(out, block->numbers, block->count * block->number_count);
    for (size_t i = 0; block->has_properties && i < block->count; i++) {
        base_text json = io_block_properties(block, i);
        add_number(out, json.length, sizeof(uint32_t));
        base_bytes_add(out, json.bytes, json.length);
    }
    if (block->has_keys) add_words(out, block->keys, block->count);
    out->items[flags_at] = (char)flags;
}

/* NULL if there are fewer bytes left. */
static const char *take(base_unpacker *rest, size_t length) {
    const char *bytes = base_unpack_bytes(rest, length).bytes;
    return rest->failed ? NULL : bytes;
}

static size_t take_number(base_unpacker *rest, size_t length) {
    uint64_t word = 0;
    base_unpack_raw(rest, &word, length);
    return le64toh(word);
}

static bool take_words(base_unpacker *rest, void *words, size_t count) {
    const char *array = take(rest, count * sizeof(uint64_t));
    if (array) copy_words(words, array, count);
    return array;
}

static uint32_t u32_at(const char *array, size_t index) {
    uint32_t number;
    memcpy(&number, array + index * sizeof number, sizeof number);
    return le32toh(number);
}

static bool take_names(base_unpacker *rest, size_t count, io_block *block) {
    for (size_t i = 0; i < count; i++) {
        base_text name = base_unpack_bytes(rest, take_number(rest, sizeof(uint16_t)));
        if (!name.length || name.length > IO_MAX_NAME_BYTES || !io_is_utf8(name) ||
            memchr(name.bytes, 0, name.length) || io_block_id_of_text(block, name) != IO_NAMED + i)
            return false;
    }
    return true;
}

static bool take_ends(base_unpacker *rest, bool wide, io_block *block) {
    size_t count = 2 * block->count;
    uint64_t *ends = block->ends;
    const char *array = wide ? NULL : take(rest, count * sizeof(uint32_t));
    if (wide ? !take_words(rest, ends, count) : !array) return false;
    for (size_t i = 0; i < count; i++) {
        if (!wide) {
            ends[i] = u32_at(array, i);
            if (ends[i] < NARROW_NAMED) continue;
            ends[i] = ends[i] == UINT32_MAX ? IO_NO_ID : ends[i] - NARROW_NAMED + IO_NAMED;
        }
        if (ends[i] < IO_NAMED + block->name_count) continue;
        if (ends[i] != IO_NO_ID || i % 2 == 0) return false;
        block->has_vertex_events = true;
    }
    return true;
}

static bool take_weights(base_unpacker *rest, bool wide, io_block *block) {
    block->has_weights = true;
    if (wide) return take_words(rest, block->weights, block->count);
    const char *array = take(rest, block->count * sizeof(float));
    for (size_t i = 0; array && i < block->count; i++) {
        uint32_t bits = u32_at(array, i);
        float weight;
        memcpy(&weight, &bits, sizeof weight);
        block->weights[i] = weight;
    }
    return array;
}

static bool weights_are_valid(const io_block *block) {
    for (size_t i = 0; block->has_weights && i < block->count; i++) {
        bool weighs = block->ends[2 * i + 1] != IO_NO_ID && !(block->has_removals && block->removes[i]);
        if (weighs ? !isfinite(block->weights[i]) : block->weights[i] != 1) return false;
    }
    return true;
}

static bool take_removals(base_unpacker *rest, io_block *block) {
    size_t count = block->count;
    const unsigned char *bits = (const unsigned char *)take(rest, (count + 7) / 8);
    if (!bits) return false;
    block->has_removals = true;
    for (size_t i = 0; i < count; i++) block->removes[i] = bits[i / 8] >> i % 8 & 1;
    return count % 8 == 0 || !(bits[count / 8] >> count % 8);
}

static bool take_times(base_unpacker *rest, io_block *block) {
    io_block_keep_times(block);
    if (!take_words(rest, block->times, block->count)) return false;
    for (size_t i = 0; i < block->count; i++)
        if (block->times[i] == IO_END_OF_TIME || block->times[i] == -IO_END_OF_TIME) return false;
    return true;
}

static bool take_numbers(base_unpacker *rest, size_t each, io_block *block) {
    size_t count = block->count * each;
    if (each > IO_MAX_PROPERTIES || count > (size_t)(rest->end - rest->at) / sizeof(double)) return false;
    io_block_keep_numbers(block, each);
    take_words(rest, block->numbers, count);
    for (size_t i = 0; i < count; i++)
        if (isinf(block->numbers[i])) return false;
    return true;
}

static bool take_properties(base_unpacker *rest, io_block *block) {
    for (size_t i = 0; i < block->count; i++) {
        base_text json = base_unpack_bytes(rest, take_number(rest, sizeof(uint32_t)));
        if (json.length > IO_MAX_PROPERTY_BYTES || (json.length && !io_json_is_flat_object(json))) return false;
        io_block_set_properties(block, i, json);
    }
    return true;
}

static bool take_keys(base_unpacker *rest, io_block *block) {
    io_block_keep_keys(block);
    if (!take_words(rest, block->keys, block->count)) return false;
    for (size_t i = 0; i < block->count; i++)
        if (block->keys[i] && block->ends[2 * i + 1] == IO_NO_ID) return false;
    return true;
}

static bool take_block(base_unpacker *rest, io_block *block) {
    size_t count = take_number(rest, sizeof(uint32_t)), names = take_number(rest, sizeof(uint32_t));
    size_t numbers = take_number(rest, sizeof(uint16_t)), flags = take_number(rest, 1),
           direction = take_number(rest, 1);
    /* A count that the bytes do not bear out must cost no memory. */
    if (count > (size_t)(rest->end - rest->at) / (2 * sizeof(uint32_t)) || (direction & ~(size_t)LEAST) > IO_DIRECTED)
        return false;
    if (flags & WIDE_WEIGHTS && !(flags & WEIGHTS)) return false;
    io_block_reserve(block, count);
    io_block_mark_line(block, 1);
    block->count = count;
    block->direction = (io_direction)(direction & ~(size_t)LEAST);
    block->keeps_least = direction & LEAST;
    block->has_dates = flags & DATES;
    return take_names(rest, names, block) && take_ends(rest, flags & WIDE_ENDS, block) &&
           (!(flags & WEIGHTS) || take_weights(rest, flags & WIDE_WEIGHTS, block)) &&
           (!(flags & REMOVALS) || take_removals(rest, block)) && weights_are_valid(block) &&
           (!(flags & TIMES) || take_times(rest, block)) && take_numbers(rest, numbers, block) &&
           (!(flags & PROPERTIES) || take_properties(rest, block)) && (!(flags & KEYS) || take_keys(rest, block));
}

bool io_block_decode(base_text bytes, io_block *block) {
    io_block_clear(block);
    base_unpacker rest = base_unpack(bytes);
    if (take_block(&rest, block) && !rest.failed && rest.at == rest.end) return true;
    io_block_clear(block);
    return false;
}
