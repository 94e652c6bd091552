#include "io/formats/plain.h"

#ifdef __x86_64__
#include <emmintrin.h>
#endif

#include "io/formats/digits.h"

enum { SHORTEST_LINE = 4, EXACT_DIGITS = 15, MAX_IGNORED_BYTES = 256 };

#ifdef __x86_64__
/* NOLINTBEGIN(portability-simd-intrinsics): every x86-64 has SSE2, and io_take_id serves elsewhere. */
BASE_INLINE unsigned digit_mask(const char *at) {
    __m128i shifted = _mm_add_epi8(_mm_loadu_si128((const __m128i *)at), _mm_set1_epi8(0x80 - '0'));
    return (unsigned)_mm_movemask_epi8(_mm_cmplt_epi8(shifted, _mm_set1_epi8(-0x80 + 10)));
}

/* Both ends at once, if each has up to eight digits. Finding the second end does not wait for the first. */
BASE_INLINE bool take_short_ids(const char **at, char separator, uint64_t ids[2]) {
    const char *text = *at;
    uint64_t stops = ~(uint64_t)(digit_mask(text) | digit_mask(text + 16) << 16);
    size_t first = (size_t)__builtin_ctzll(stops), end = (size_t)__builtin_ctzll(stops & (stops - 1));
    size_t second = end - first - 1;
    if (BASE_UNLIKELY(((first - 1) | (second - 1)) >= 8 || text[first] != separator)) return false;
    if (BASE_UNLIKELY(text[0] == '0' || text[first + 1] == '0')) return false;
    uint64_t src = io_load_digits(text) << (64 - 8 * first), dst = io_load_digits(text + first + 1)
                                                                   << (64 - 8 * second);
    __m128i values = _mm_set_epi64x((long long)dst, (long long)src);
    __m128i twos = _mm_srli_epi16(_mm_mullo_epi16(values, _mm_set1_epi16(10 << 8 | 1)), 8);
    __m128i fours = _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
    __m128i eights = _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10000));
    uint64_t both = (uint64_t)_mm_cvtsi128_si64(eights);
    ids[0] = (uint32_t)both;
    ids[1] = both >> 32;
    *at += end;
    return true;
}
/* NOLINTEND(portability-simd-intrinsics) */
#endif

BASE_INLINE bool take_ids(const char **at, char separator, uint64_t ids[2]) {
#ifdef __x86_64__
    if (take_short_ids(at, separator, ids)) return true;
#endif
    return io_take_id(at, &ids[0]) && *(*at)++ == separator && io_take_id(at, &ids[1]);
}

BASE_INLINE bool take_weight(const char **at, double *weight) {
    uint64_t whole, fraction;
    size_t count = io_scan_digits(*at, &whole);
    if (BASE_UNLIKELY(count - 1 >= EXACT_DIGITS)) return false;
    *at += count;
    *weight = (double)(int64_t)whole;
    if (**at != '.') return true;
    size_t decimals = io_scan_digits(*at + 1, &fraction);
    if (BASE_UNLIKELY(count + decimals > EXACT_DIGITS)) return false;
    *at += 1 + decimals;
    *weight =
        (double)(int64_t)(whole * IO_POWERS_OF_TEN[decimals] + fraction) / (double)(int64_t)IO_POWERS_OF_TEN[decimals];
    return true;
}

/* Passes fields that nothing reads, if they are made of digits, points and minus signs. */
BASE_INLINE bool skip_fields(const char **at, char separator, size_t allowed) {
    const char *start = *at;
    for (uint64_t unused; **at == separator; allowed--) {
        if (io_is_line_end(*++*at)) break;
        if (!allowed) return false;
        while (true) {
            *at += io_scan_digits(*at, &unused);
            if (BASE_UNLIKELY(*at - start > MAX_IGNORED_BYTES)) return false;
            if (**at != '.' && **at != '-') break;
            ++*at;
        }
    }
    return true;
}

BASE_INLINE bool take_line_end(const char **at, char separator, size_t fields_allowed) {
    if (**at == '\n') return true;
    if (**at != '\r' && !skip_fields(at, separator, fields_allowed)) return false;
    *at += **at == '\r';
    return **at == '\n';
}

/* Takes `_`, or nothing where blanks do not separate the fields, and the separator behind it. */
BASE_INLINE bool take_empty_field(const char **at, char separator) {
    size_t length = **at == '_';
    if ((*at)[length] != separator || (!length && separator == ' ')) return false;
    *at += length + 1;
    return true;
}

/* Takes a weight or an empty field, and the separator behind it. */
BASE_INLINE bool take_weight_field(const char **at, char separator, bool weighted, double *weight) {
    if (take_empty_field(at, separator)) return true;
    *at += !weighted && **at == '-';
    return take_weight(at, weight) && *(*at)++ == separator;
}

BASE_INLINE bool are_declared(const io_plain *plain, const uint64_t ids[2]) {
    return !plain->declared_vertices ||
           (ids[0] - 1 < plain->declared_vertices && ids[1] - 1 < plain->declared_vertices);
}

/* From the first end to the end of a line that has no time. */
BASE_INLINE bool take_edge(const io_plain *plain, const char **at, bool weighted, uint64_t ids[2], double *weight) {
    const char separator = plain->separator;
    if (!take_ids(at, separator, ids) || !are_declared(plain, ids)) return false;
    if (plain->min_extra && (**at != separator || (*at)[1] < '-' || (*at)[1] > '9')) return false;
    bool has_weight = weighted && **at == separator && !io_is_line_end((*at)[1]);
    if (has_weight && (++*at, !take_weight(at, weight))) return false;
    size_t max_extra = plain->time_field ? BASE_MIN(plain->max_extra, plain->time_field - 1) : plain->max_extra;
    return take_line_end(at, separator, max_extra - has_weight);
}

/* From the first end to the end of a line that has a time, and may be an event on a vertex. */
BASE_INLINE bool take_timed_event(const io_plain *plain, const char **at, uint64_t ids[2], double *weight,
                                  io_time *time) {
    const char separator = plain->separator, *first_end = *at;
    if (take_ids(at, separator, ids)) {
        if (*(*at)++ != separator || !are_declared(plain, ids)) return false;
        if (plain->time_field == 2 && !take_weight_field(at, separator, plain->weighted, weight)) return false;
    } else {
        *at = first_end;
        ids[1] = IO_NO_ID;
        if (!plain->lead || !io_take_id(at, &ids[0]) || *(*at)++ != separator || !take_empty_field(at, separator))
            return false;
        if (plain->time_field == 2 && !take_empty_field(at, separator)) return false;
    }
    return io_take_time(at, time) && take_line_end(at, separator, plain->max_extra - plain->time_field);
}

/* The flags are constants in the copies of this loop that read no times. */
BASE_INLINE void read_lines(const io_plain plain, io_cursor *cursor, const char *stop, io_block *block, bool has_lead,
                            bool weighted, bool timed) {
    const char adds = plain.lead, drops = (char)(adds == IO_LEAD_SIGN ? '-' : adds);
    uint64_t *restrict ends = block->ends;
    double *restrict weights = block->weights;
    bool *restrict removes = block->removes;
    bool any_removal = false;
    size_t first = block->count, event = first;
    const char *line = cursor->at;
    while (line < stop) {
        if (has_lead && (((line[0] != adds) & (line[0] != drops)) || line[1] != plain.separator)) break;
        bool removal = has_lead && line[0] != adds;
        const char *at = has_lead ? line + 2 : line;
        uint64_t ids[2];
        double weight = 1;
        if (timed ? !take_timed_event(&plain, &at, ids, &weight, &block->times[event])
                  : !take_edge(&plain, &at, weighted, ids, &weight))
            break;
        ends[2 * event] = ids[0];
        ends[2 * event + 1] = ids[1];
        weights[event] = weighted && !removal ? weight : 1;
        removes[event++] = removal;
        any_removal |= removal;
        if (timed && ids[1] == IO_NO_ID) block->has_vertex_events = true;
        line = at + 1;
    }
    block->has_weights |= weighted && event > first;
    block->has_removals |= any_removal;
    block->tally.entries += event - first;
    block->count = event;
    io_block_clear_properties(block, first);
    cursor->lines += event - first;
    cursor->at = line;
}

/* The format reads a block's first timed line, which is how a stream without times never pays for them. */
void io_plain_read(const io_plain *plain, io_cursor *cursor, const char *stop, io_block *block) {
    if (block->has_times && !plain->reads_times) return;
    io_block_reserve(block, (size_t)(stop - cursor->at) / SHORTEST_LINE + 1);
    io_block_mark_line(block, cursor->lines + 1);
    if (block->has_times)
        read_lines(*plain, cursor, stop, block, plain->lead, plain->weighted, true);
    else if (plain->lead && plain->weighted)
        read_lines(*plain, cursor, stop, block, true, true, false);
    else if (plain->lead)
        read_lines(*plain, cursor, stop, block, true, false, false);
    else if (plain->weighted)
        read_lines(*plain, cursor, stop, block, false, true, false);
    else
        read_lines(*plain, cursor, stop, block, false, false, false);
}
