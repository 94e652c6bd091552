/* A block as bytes, for the event log. This format is permanent: a later version may only add flags.
 *
 * Everything is little-endian, with no padding. With n events:
 *
 *   head        [ u32 n ][ u32 names ][ u16 numbers an event ][ u8 flags ][ u8 direction: 0 unsaid, 1 un-, 2 directed ]
 *   names       [ u16 length ][ UTF-8 ] for each; all distinct
 *   ends        [ src ][ dst ] x n    u32: a number below 2^31, or 2^31 + the index of a name; all ones for no dst
 *                                     u64 with WIDE_ENDS: as in block.h
 *   weights     x n                   with WEIGHTS: f32, or f64 with WIDE_WEIGHTS
 *   removals    (n + 7) / 8 bytes     with REMOVALS: event i is bit i % 8 of byte i / 8; spare bits are 0
 *   times       i64 x n               with TIMES: as in time.h
 *   numbers     f64 x n x numbers     finite, or NaN for an absent one
 *   properties  [ u32 length ][ JSON ] x n    with PROPERTIES: an object of numbers and strings with no blanks between
 *                                             them, or a length of 0 */
#ifndef IO_VALUES_BLOCK_CODE_H
#define IO_VALUES_BLOCK_CODE_H

#include "io/values/block.h"

enum {
    IO_CODE_WIDE_ENDS = 1,
    IO_CODE_WEIGHTS = 2,
    IO_CODE_WIDE_WEIGHTS = 4,
    IO_CODE_REMOVALS = 8,
    IO_CODE_TIMES = 16,
    IO_CODE_DATES = 32, /* the times were written as dates */
    IO_CODE_PROPERTIES = 64,
    IO_CODE_ALL_FLAGS = 127
};

#define IO_CODE_NARROW_NAMED (UINT32_C(1) << 31)

#endif
