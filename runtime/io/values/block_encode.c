#include "io/values/block_code.h"

#include <endian.h>
#include <float.h>
#include <math.h>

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
    char *at = extend(out, count * sizeof(uint64_t));
    for (size_t i = 0; i < count; i++) {
        uint64_t word;
        memcpy(&word, (const char *)words + i * sizeof word, sizeof word);
        word = htole64(word);
        memcpy(at + i * sizeof word, &word, sizeof word);
    }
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
        if (BASE_UNLIKELY(id >= IO_CODE_NARROW_NAMED) && id != IO_NO_ID) {
            if (id < IO_NAMED) return false;
            id = id - IO_NAMED + IO_CODE_NARROW_NAMED;
        }
        put_u32(array, i, (uint32_t)id);
    }
    out->count += count * sizeof(uint32_t);
    return true;
}

/* Likewise. */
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

static void add_text(base_bytes *out, base_text text, size_t length_bytes) {
    add_number(out, text.length, length_bytes);
    base_bytes_add(out, text.bytes, text.length);
}

void io_block_encode(const io_block *block, base_bytes *out) {
    unsigned flags = (block->has_weights ? IO_CODE_WEIGHTS : 0) | (block->has_removals ? IO_CODE_REMOVALS : 0) |
                     (block->has_times ? IO_CODE_TIMES : 0) | (block->has_dates ? IO_CODE_DATES : 0) |
                     (block->has_properties ? IO_CODE_PROPERTIES : 0);
    add_number(out, block->count, sizeof(uint32_t));
    add_number(out, block->name_count, sizeof(uint32_t));
    add_number(out, block->number_count, sizeof(uint16_t));
    size_t flags_at = out->count;
    add_number(out, 0, 1);
    add_number(out, block->direction, 1);

    for (size_t i = 0; i < block->name_count; i++) add_text(out, io_block_name(block, i), sizeof(uint16_t));
    if (!add_narrow_ends(out, block)) {
        flags |= IO_CODE_WIDE_ENDS;
        add_words(out, block->ends, 2 * block->count);
    }
    if (block->has_weights && !add_narrow_weights(out, block)) {
        flags |= IO_CODE_WIDE_WEIGHTS;
        add_words(out, block->weights, block->count);
    }
    if (block->has_removals) add_removals(out, block);
    if (block->has_times) add_words(out, block->times, block->count);
    add_words(out, block->numbers, block->count * block->number_count);
    for (size_t i = 0; block->has_properties && i < block->count; i++)
        add_text(out, io_block_properties(block, i), sizeof(uint32_t));
    out->items[flags_at] = (char)flags;
}
