/* Fixed-size little-endian records.
 *
 *   bin    [ u64 src ][ u64 dst ]
 *   wbin   [ u64 src ][ u64 dst ][ f64 weight ]    a NaN weight removes the edge */
#ifndef IO_FORMATS_BINARY_H
#define IO_FORMATS_BINARY_H

#include "io/formats/format.h"

/* For an empty block. The records are copied to the place that the first call returns, and decoded by the second. */
void *io_binary_room(io_reader *reader, size_t count, io_block *block);
void io_binary_decode(io_reader *reader, size_t count, io_block *block);

/* The fault of an input that ends with `left_over` bytes of a record. */
void io_binary_describe_cut(const io_format *format, size_t left_over, base_error *error);

#endif
