#include "io/formats/plain.h"

#include <endian.h>
#ifdef __x86_64__
#include <emmintrin.h>
#endif

#include "io/values/block_fill.h"

enum { SHORTEST_LINE = 4, MAX_ID_DIGITS = 18, EXACT_DIGITS = 15, MAX_IGNORED_BYTES = 256 };
enum { MAX_TIME_DIGITS = 19, FINE_DECIMALS = 9 };

#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

static const uint64_t POWERS_OF_TEN[] = {
    1,         10,         100,         1000,         10000,         100000,         1000000,         10000000,
    100000000, 1000000000, 10000000000, 100000000000, 1000000000000, 10000000000000, 100000000000000, 1000000000000000};

/* Eight characters, the first lowest, with digits turned to their values. */
BASE_INLINE uint64_t load_values(const char *at) {
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return le64toh(word) ^ EACH_BYTE('0');
}

/* The top bit of the first byte that is no digit is the lowest bit set. */
BASE_INLINE uint64_t non_digits(uint64_t values) { return ((values + EACH_BYTE(0x76)) | values) & EACH_BYTE(0x80); }

/* Joins eight digits in three steps: into twos, fours, and the whole. */
BASE_INLINE uint64_t join_digits(uint64_t values) {
    values = values * (10 << 8 | 1) >> 8 & UINT64_C(0x00ff00ff00ff00ff);
    values = values * (100 << 16 | 1) >> 16 & UINT64_C(0x0000ffff0000ffff);
    return values * (UINT64_C(10000) << 32 | 1) >> 32;
}

/* The number of digits at `at`, counting no further than 24. `number` is right for up to 19. */
BASE_INLINE size_t scan_digits(const char *at, uint64_t *number) {
    uint64_t values = load_values(at), stops = non_digits(values);
    if (__builtin_expect(stops != 0, 1)) {
        unsigned bit = (unsigned)__builtin_ctzll(stops);
        *number = join_digits(values << 8 << (63 - bit));
        return bit / 8;
    }
    *number = join_digits(values);
    for (size_t count = 8; count < 24; count += 8) {
        values = load_values(at + count);
        stops = non_digits(values);
        if (stops) {
            unsigned bit = (unsigned)__builtin_ctzll(stops);
            *number = *number * POWERS_OF_TEN[bit / 8] + join_digits(values << 8 << (63 - bit));
            return count + bit / 8;
        }
        *number = *number * POWERS_OF_TEN[8] + join_digits(values);
    }
    return 24;
}

BASE_INLINE bool take_id(const char **at, uint64_t *id) {
    size_t count = scan_digits(*at, id);
    if (BASE_UNLIKELY(count - 1 >= MAX_ID_DIGITS)) return false;
    if (BASE_UNLIKELY(**at == '0') && count > 1) return false;
    *at += count;
    return true;
}

#ifdef __x86_64__
/* NOLINTBEGIN(portability-simd-intrinsics): every x86-64 has SSE2, and take_id serves elsewhere. */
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
    uint64_t src = load_values(text) << (64 - 8 * first), dst = load_values(text + first + 1) << (64 - 8 * second);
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
    return take_id(at, &ids[0]) && *(*at)++ == separator && take_id(at, &ids[1]);
}

BASE_INLINE bool take_weight(const char **at, double *weight) {
    uint64_t whole, fraction;
    size_t count = scan_digits(*at, &whole);
    if (BASE_UNLIKELY(count - 1 >= EXACT_DIGITS)) return false;
    *at += count;
    *weight = (double)(int64_t)whole;
    if (**at != '.') return true;
    size_t decimals = scan_digits(*at + 1, &fraction);
    if (BASE_UNLIKELY(count + decimals > EXACT_DIGITS)) return false;
    *at += 1 + decimals;
    *weight = (double)(int64_t)(whole * POWERS_OF_TEN[decimals] + fraction) / (double)(int64_t)POWERS_OF_TEN[decimals];
    return true;
}

/* Passes fields that nothing reads, if they are made of digits, points and minus signs. */
BASE_INLINE bool skip_fields(const char **at, char separator, size_t allowed) {
    const char *start = *at;
    for (uint64_t unused; **at == separator; allowed--) {
        if (io_is_line_end(*++*at)) break;
        if (!allowed) return false;
        while (true) {
            *at += scan_digits(*at, &unused);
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

static void finish_lines(io_cursor *cursor, const char *next_line, io_block *block, size_t count, bool weighted,
                         bool any_removal) {
    size_t first = block->count, added = count - first;
    block->has_weights |= weighted && added;
    block->has_removals |= any_removal;
    block->tally.entries += added;
    block->count = count;
    io_block_clear_properties(block, first);
    cursor->lines += added;
    cursor->at = next_line;
}

/* The flags are constants in each of the four copies of this loop. */
BASE_INLINE void read_lines(const io_plain *plain, io_cursor *cursor, const char *stop, io_block *block, bool has_lead,
                            bool weighted) {
    const char separator = plain->separator, adds = plain->lead, drops = (char)(adds == IO_LEAD_SIGN ? '-' : adds);
    const uint64_t declared = plain->declared_vertices;
    const size_t max_extra = plain->time_field ? BASE_MIN(plain->max_extra, plain->time_field - 1) : plain->max_extra;
    const bool needs_extra = plain->min_extra;
    uint64_t *restrict ends = block->ends;
    double *restrict weights = block->weights;
    bool *restrict removes = block->removes;
    bool any_removal = false;
    size_t event = block->count;
    const char *line = cursor->at;
    while (line < stop) {
        const char *at = line;
        bool removal = false;
        if (has_lead) {
            if (((at[0] != adds) & (at[0] != drops)) || at[1] != separator) break;
            removal = at[0] != adds;
            at += 2;
        }
        uint64_t ids[2];
        if (!take_ids(&at, separator, ids)) break;
        if (declared && (ids[0] - 1 >= declared || ids[1] - 1 >= declared)) break;
        if (needs_extra && (*at != separator || at[1] < '-' || at[1] > '9')) break;
        double weight = 1;
        bool has_weight = weighted && *at == separator && !io_is_line_end(at[1]);
        if (has_weight && (at++, !take_weight(&at, &weight))) break;
        if (!take_line_end(&at, separator, max_extra - has_weight)) break;
        ends[2 * event] = ids[0];
        ends[2 * event + 1] = ids[1];
        weights[event] = removal ? 1 : weight;
        removes[event++] = removal;
        any_removal |= removal;
        line = at + 1;
    }
    finish_lines(cursor, line, block, event, weighted, any_removal);
}

BASE_INLINE bool take_time(const char **at, io_time *time) {
    uint64_t whole, fraction;
    size_t count = scan_digits(*at, &whole);
    if (BASE_UNLIKELY(count - 1 >= MAX_TIME_DIGITS)) return false;
    *at += count;
    if (BASE_UNLIKELY(whole >= IO_FINE_TIMES)) return (*time = io_time_of_whole(whole)) != IO_END_OF_TIME;
    *time = (io_time)whole * IO_SPAN_UNIT;
    if (**at != '.') return true;
    size_t decimals = scan_digits(*at + 1, &fraction);
    if (BASE_UNLIKELY(decimals > FINE_DECIMALS)) return false;
    *at += 1 + decimals;
    *time += (io_time)(fraction * POWERS_OF_TEN[FINE_DECIMALS - decimals]);
    return true;
}

/* `_` or, where that can be told, nothing; with the separator behind it. */
BASE_INLINE bool take_empty_field(const char **at, char separator) {
    size_t length = **at == '_';
    if ((*at)[length] != separator || (!length && separator == ' ')) return false;
    *at += length + 1;
    return true;
}

/* With the separator behind it. */
BASE_INLINE bool take_weight_field(const char **at, char separator, bool weighted, double *weight) {
    if (take_empty_field(at, separator)) return true;
    *at += !weighted && **at == '-';
    return take_weight(at, weight) && *(*at)++ == separator;
}

/* Every line here has a time. */
static void read_timed_lines(const io_plain *plain, io_cursor *cursor, const char *stop, io_block *block) {
    const char separator = plain->separator;
    const bool has_sign = plain->lead, weighted = plain->weighted, has_weight_field = plain->time_field == 2;
    const uint64_t declared = plain->declared_vertices;
    const size_t fields_after = plain->max_extra - plain->time_field;
    uint64_t *restrict ends = block->ends;
    double *restrict weights = block->weights;
    bool *restrict removes = block->removes;
    io_time *restrict times = block->times;
    bool any_removal = false, any_vertex = false;
    size_t event = block->count;
    const char *line = cursor->at;
    while (line < stop) {
        bool removal = line[0] == '-';
        if (has_sign && (((line[0] != '+') & !removal) || line[1] != separator)) break;
        const char *first_end = has_sign ? line + 2 : line, *at = first_end;
        uint64_t ids[2];
        double weight = 1;
        if (take_ids(&at, separator, ids)) {
            if (*at++ != separator || (declared && (ids[0] - 1 >= declared || ids[1] - 1 >= declared))) break;
            if (has_weight_field && !take_weight_field(&at, separator, weighted, &weight)) break;
        } else {
            at = first_end;
            ids[1] = IO_NO_ID;
            if (!has_sign || !take_id(&at, &ids[0]) || *at++ != separator || !take_empty_field(&at, separator)) break;
            if (has_weight_field && !take_empty_field(&at, separator)) break;
        }
        if (!take_time(&at, &times[event]) || !take_line_end(&at, separator, fields_after)) break;
        ends[2 * event] = ids[0];
        ends[2 * event + 1] = ids[1];
        weights[event] = weighted && !removal ? weight : 1;
        removes[event++] = removal;
        any_removal |= removal;
        any_vertex |= ids[1] == IO_NO_ID;
        line = at + 1;
    }
    block->has_vertex_events |= any_vertex;
    finish_lines(cursor, line, block, event, weighted, any_removal);
}

/* The format reads a block's first timed line, which is how a stream without times never pays for them. */
void io_plain_read(const io_plain *plain, io_cursor *cursor, const char *stop, io_block *block) {
    if (block->has_times && !plain->reads_times) return;
    io_block_reserve(block, (size_t)(stop - cursor->at) / SHORTEST_LINE + 1);
    io_block_mark_line(block, cursor->lines + 1);
    if (block->has_times)
        read_timed_lines(plain, cursor, stop, block);
    else if (plain->lead && plain->weighted)
        read_lines(plain, cursor, stop, block, true, true);
    else if (plain->lead)
        read_lines(plain, cursor, stop, block, true, false);
    else if (plain->weighted)
        read_lines(plain, cursor, stop, block, false, true);
    else
        read_lines(plain, cursor, stop, block, false, false);
}
