/* Fixed-size little-endian records.
 *
 *   bin    [ u64 src ][ u64 dst ]
 *   wbin   [ u64 src ][ u64 dst ][ f64 weight ]    a NaN weight removes the edge */
#include "io/formats/format.h"

#include <endian.h>
#include <math.h>

enum { WORD = 8, PAIR_BYTES = 2 * WORD, WEIGHTED_BYTES = 3 * WORD, SNIFFED_WORDS = 24 };

static uint64_t word_at(const char *bytes, size_t index) {
    uint64_t word;
    memcpy(&word, bytes + index * WORD, sizeof word);
    return le64toh(word);
}

void *io_binary_room(io_reader *reader, size_t count, io_block *block) {
    io_block_reserve(block, count + 1);
    if (reader->layout.format == &io_format_bin) return block->ends;
    reader->scratch.count = 0;
    return base_bytes_room(&reader->scratch, count * WEIGHTED_BYTES);
}

static void decode_pairs(size_t count, io_block *block) {
    uint64_t *ends = block->ends, src_bits = 0, dst_bits = 0;
    for (size_t i = 0; i < count; i++) {
        src_bits |= le64toh(ends[2 * i]);
        dst_bits |= le64toh(ends[2 * i + 1]);
    }
    if ((src_bits | dst_bits) >= IO_NAMED || BYTE_ORDER != LITTLE_ENDIAN)
        for (size_t i = 0; i < 2 * count; i++) ends[i] = io_block_id_of_number(block, le64toh(ends[i]));
    block->count = count;
}

static void decode_weighted(io_reader *reader, size_t count, io_block *block) {
    const char *records = reader->scratch.items;
    const bool needs_weights = reader->options->needs_weights;
    uint64_t *restrict ends = block->ends;
    double *restrict weights = block->weights;
    bool *restrict removes = block->removes;
    bool any_removal = false;
    size_t event = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t src = word_at(records, 3 * i), dst = word_at(records, 3 * i + 1), bits = word_at(records, 3 * i + 2);
        double weight;
        memcpy(&weight, &bits, sizeof weight);
        if (BASE_UNLIKELY(needs_weights && isinf(weight))) {
            block->count = event;
            reader->line = i + 1;
            io_reader_reject(reader, "the weight is not a finite number");
            if (block->faulty) break;
            io_block_mark_line(block, i + 2);
            continue;
        }
        if (BASE_UNLIKELY((src | dst) >= IO_NAMED)) {
            src = io_block_id_of_number(block, src);
            dst = io_block_id_of_number(block, dst);
        }
        bool removal = isnan(weight);
        ends[2 * event] = src;
        ends[2 * event + 1] = dst;
        weights[event] = removal ? 1 : weight + 0.0; /* -0 becomes 0, as it does in text */
        removes[event++] = removal;
        any_removal |= removal;
    }
    block->count = event;
    block->has_weights = needs_weights;
    block->has_removals = any_removal;
}

void io_binary_decode(io_reader *reader, size_t count, io_block *block) {
    reader->block = block;
    io_block_mark_line(block, 1);
    block->tally.lines = block->tally.entries = count;
    if (reader->layout.format == &io_format_bin)
        decode_pairs(count, block);
    else
        decode_weighted(reader, count, block);
}

void io_binary_describe_cut(const io_format *format, size_t left_over, base_error *error) {
    base_fail(error, REMO_FAILED,
              "the input ends %zu bytes into a %zu-byte record: it is cut off, or needs another --format than %s",
              left_over, format->record_bytes, format->names);
}

/* Without a telling name: ids are small, and a weight other than zero is not. */
static bool resembles(io_head *head, bool weighted) {
    size_t words = (size_t)(head->start.end - head->start.at) / WORD;
    head->needs_more |= words < SNIFFED_WORDS && !head->start.final;
    bool any_large = false, any_small = false;
    for (size_t i = 0; i < BASE_MIN(words, SNIFFED_WORDS); i++) {
        uint64_t word = word_at(head->start.at, i);
        bool large = word >> 48;
        if (i % 3 != 2 && large) return false;
        any_large |= large;
        any_small |= i % 3 == 2 && word && !large;
    }
    return weighted ? any_large && !any_small : !any_large && (any_small || words < 3);
}

static io_verdict detect(io_head *head) {
    const io_format *format = head->layout.format;
    if (!head->forced && !io_text_is(head->ending, format->names)) {
        if (io_text_among(head->ending, "bin wbin")) return IO_OTHER_FORMAT;
        bool fits = resembles(head, format == &io_format_wbin);
        if (head->needs_more) return IO_UNDECIDED;
        if (!fits) return IO_OTHER_FORMAT;
    }
    if (head->file_bytes % format->record_bytes) {
        io_binary_describe_cut(format, head->file_bytes % format->record_bytes, &head->refusal);
        return IO_REFUSED;
    }
    head->layout.has_ops = format == &io_format_wbin;
    io_head_describe(head, "%s", format == &io_format_bin ? "binary pairs" : "binary pairs with weights");
    return IO_ACCEPTED;
}

const io_format io_format_bin = {.names = "bin", .detect = detect, .record_bytes = PAIR_BYTES};
const io_format io_format_wbin = {.names = "wbin", .detect = detect, .record_bytes = WEIGHTED_BYTES};
