#include "io/formats/row_scan.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "base/memory.h"

static size_t scan_portable(const char *row, char separator, uint16_t ends[IO_SCANNED_BYTES]) {
    size_t count = 0;
    for (size_t at = 0; at < IO_SCANNED_BYTES; at++) {
        char c = row[at];
        if (c != separator && (signed char)c >= ' ' && c != '"' && c != '=') continue;
        ends[count++] = (uint16_t)at;
        if (c != separator) return count;
    }
    return 0;
}

#ifdef __x86_64__
/* NOLINTBEGIN(portability-simd-intrinsics): scan_portable serves elsewhere. */
#define AVX2 __attribute__((target("avx2,bmi")))
enum { STEP_BYTES = 64 };

/* A bit for each byte of a step, the first byte lowest. A tab is in both if it is the separator. */
typedef struct {
    uint64_t separators, specials;
} byte_masks;

BASE_INLINE size_t scan(const char *row, char separator, uint16_t *ends, byte_masks classify(const char *, char)) {
    size_t count = 0;
    for (int offset = 0; offset < IO_SCANNED_BYTES; offset += STEP_BYTES) {
        byte_masks masks = classify(row + offset, separator);
        uint64_t specials = masks.specials & ~masks.separators, up_to_first = specials ^ (specials - 1);
        for (uint64_t stops = (masks.separators | specials) & up_to_first; stops; stops &= stops - 1)
            ends[count++] = (uint16_t)(offset + __builtin_ctzll(stops));
        if (specials) return count;
    }
    return 0;
}

BASE_INLINE byte_masks classify_sse2(const char *at, char separator) {
    byte_masks masks = {0};
#pragma GCC unroll 4
    for (int i = 0; i < STEP_BYTES; i += 16) {
        __m128i bytes = _mm_loadu_si128((const __m128i *)(at + i));
        __m128i marks =
            _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('"')), _mm_cmpeq_epi8(bytes, _mm_set1_epi8('=')));
        __m128i specials = _mm_or_si128(marks, _mm_cmpgt_epi8(_mm_set1_epi8(' '), bytes));
        masks.separators |= (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(separator))) << i;
        masks.specials |= (uint64_t)_mm_movemask_epi8(specials) << i;
    }
    return masks;
}

AVX2 BASE_INLINE byte_masks classify_avx2(const char *at, char separator) {
    byte_masks masks = {0};
#pragma GCC unroll 2
    for (int i = 0; i < STEP_BYTES; i += 32) {
        __m256i bytes = _mm256_loadu_si256((const __m256i *)(at + i));
        __m256i marks = _mm256_or_si256(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('"')),
                                        _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('=')));
        __m256i specials = _mm256_or_si256(marks, _mm256_cmpgt_epi8(_mm256_set1_epi8(' '), bytes));
        __m256i separators = _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(separator));
        masks.separators |= (uint64_t)(uint32_t)_mm256_movemask_epi8(separators) << i;
        masks.specials |= (uint64_t)(uint32_t)_mm256_movemask_epi8(specials) << i;
    }
    return masks;
}

static size_t scan_sse2(const char *row, char separator, uint16_t ends[IO_SCANNED_BYTES]) {
    return scan(row, separator, ends, classify_sse2);
}

AVX2 static size_t scan_avx2(const char *row, char separator, uint16_t ends[IO_SCANNED_BYTES]) {
    return scan(row, separator, ends, classify_avx2);
}
/* NOLINTEND(portability-simd-intrinsics) */
#endif

io_row_scan *io_row_scan_of(io_scan_kind kind) {
#ifdef __x86_64__
    if (kind == IO_SCAN_BEST && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")) return scan_avx2;
    if (kind <= IO_SCAN_SSE2) return scan_sse2;
#endif
    return kind == IO_SCAN_NONE ? NULL : scan_portable;
}
