#include "io/values/block_code.h"

#include <endian.h>
#include <math.h>

#include "io/values/block_fill.h"
#include "io/values/encoding.h"
#include "io/values/json_text.h"

/* NULL if there are fewer bytes left. */
static const char *take(base_text *rest, size_t length) {
    if (length > rest->length) return NULL;
    const char *taken = rest->bytes;
    *rest = io_text_after(*rest, length);
    return taken;
}

static bool take_number(base_text *rest, size_t length, size_t *number) {
    uint64_t word = 0;
    const char *bytes = take(rest, length);
    if (bytes) memcpy(&word, bytes, length);
    *number = le64toh(word);
    return bytes;
}

static bool take_text(base_text *rest, size_t length_bytes, size_t longest, base_text *text) {
    if (!take_number(rest, length_bytes, &text->length) || text->length > longest) return false;
    text->bytes = take(rest, text->length);
    return text->bytes;
}

static bool take_words(base_text *rest, void *words, size_t count) {
    const char *array = take(rest, count * sizeof(uint64_t));
    for (size_t i = 0; array && i < count; i++) {
        uint64_t word;
        memcpy(&word, array + i * sizeof word, sizeof word);
        word = le64toh(word);
        memcpy((char *)words + i * sizeof word, &word, sizeof word);
    }
    return array;
}

static uint32_t u32_at(const char *array, size_t index) {
    uint32_t number;
    memcpy(&number, array + index * sizeof number, sizeof number);
    return le32toh(number);
}

static bool take_names(base_text *rest, size_t count, io_block *block) {
    for (size_t i = 0; i < count; i++) {
        base_text name;
        if (!take_text(rest, sizeof(uint16_t), IO_MAX_NAME_BYTES, &name) || !name.length || !io_is_utf8(name) ||
            memchr(name.bytes, 0, name.length) || io_block_id_of_text(block, name) != IO_NAMED + i)
            return false;
    }
    return true;
}

static bool take_ends(base_text *rest, bool wide, io_block *block) {
    size_t count = 2 * block->count;
    uint64_t *ends = block->ends;
    const char *array = wide ? NULL : take(rest, count * sizeof(uint32_t));
    if (wide ? !take_words(rest, ends, count) : !array) return false;
    for (size_t i = 0; i < count; i++) {
        if (!wide) {
            ends[i] = u32_at(array, i);
            if (ends[i] < IO_CODE_NARROW_NAMED) continue;
            ends[i] = ends[i] == UINT32_MAX ? IO_NO_ID : ends[i] - IO_CODE_NARROW_NAMED + IO_NAMED;
        }
        if (ends[i] < IO_NAMED + block->name_count) continue;
        if (ends[i] != IO_NO_ID || i % 2 == 0) return false;
        block->has_vertex_events = true;
    }
    return true;
}

static bool take_weights(base_text *rest, bool wide, io_block *block) {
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

static bool take_removals(base_text *rest, io_block *block) {
    size_t count = block->count;
    const unsigned char *bits = (const unsigned char *)take(rest, (count + 7) / 8);
    if (!bits) return false;
    block->has_removals = true;
    for (size_t i = 0; i < count; i++) block->removes[i] = bits[i / 8] >> i % 8 & 1;
    return count % 8 == 0 || !(bits[count / 8] >> count % 8);
}

static bool take_times(base_text *rest, io_block *block) {
    io_block_keep_times(block);
    if (!take_words(rest, block->times, block->count)) return false;
    for (size_t i = 0; i < block->count; i++)
        if (block->times[i] == IO_END_OF_TIME || block->times[i] == -IO_END_OF_TIME) return false;
    return true;
}

static bool take_numbers(base_text *rest, size_t each, io_block *block) {
    size_t count = block->count * each;
    if (each > IO_MAX_PROPERTIES || count > rest->length / sizeof(double)) return false;
    io_block_keep_numbers(block, each);
    take_words(rest, block->numbers, count);
    for (size_t i = 0; i < count; i++)
        if (isinf(block->numbers[i])) return false;
    return true;
}

static bool take_properties(base_text *rest, io_block *block) {
    for (size_t i = 0; i < block->count; i++) {
        base_text json;
        if (!take_text(rest, sizeof(uint32_t), IO_MAX_PROPERTY_BYTES, &json)) return false;
        if (json.length && !io_json_is_flat_object(json)) return false;
        io_block_set_properties(block, i, json);
    }
    return true;
}

static bool take_block(base_text *rest, io_block *block) {
    size_t count, names, numbers, flags, direction;
    if (!take_number(rest, sizeof(uint32_t), &count) || !take_number(rest, sizeof(uint32_t), &names) ||
        !take_number(rest, sizeof(uint16_t), &numbers) || !take_number(rest, 1, &flags) ||
        !take_number(rest, 1, &direction))
        return false;
    /* A count that the bytes do not bear out must cost no memory. */
    if (count > rest->length / (2 * sizeof(uint32_t)) || flags > IO_CODE_ALL_FLAGS || direction > IO_DIRECTED)
        return false;
    if (flags & IO_CODE_WIDE_WEIGHTS && !(flags & IO_CODE_WEIGHTS)) return false;
    io_block_reserve(block, count);
    io_block_mark_line(block, 1);
    block->count = count;
    block->direction = (io_direction)direction;
    block->has_dates = flags & IO_CODE_DATES;
    return take_names(rest, names, block) && take_ends(rest, flags & IO_CODE_WIDE_ENDS, block) &&
           (!(flags & IO_CODE_WEIGHTS) || take_weights(rest, flags & IO_CODE_WIDE_WEIGHTS, block)) &&
           (!(flags & IO_CODE_REMOVALS) || take_removals(rest, block)) && weights_are_valid(block) &&
           (!(flags & IO_CODE_TIMES) || take_times(rest, block)) && take_numbers(rest, numbers, block) &&
           (!(flags & IO_CODE_PROPERTIES) || take_properties(rest, block));
}

bool io_block_decode(base_text bytes, io_block *block) {
    io_block_clear(block);
    if (take_block(&bytes, block) && !bytes.length) return true;
    io_block_clear(block);
    return false;
}
