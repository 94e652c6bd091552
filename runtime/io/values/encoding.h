/* Other encodings to UTF-8. */
#ifndef IO_VALUES_ENCODING_H
#define IO_VALUES_ENCODING_H

#include <stdbool.h>

#include "base/bytes.h"

#define IO_BYTE_ORDER_MARK "\xef\xbb\xbf"

bool io_is_utf8(base_text text);

/* Appends the text as UTF-8. False if it cannot be Western text in Windows-1252. */
bool io_decode_windows_1252(base_text text, base_bytes *out);

/* Appends the whole characters as UTF-8, and takes them off `text`. False at half of a surrogate pair. */
bool io_decode_utf16(base_text *text, bool big_endian, base_bytes *out);

/* Replaces control characters and bytes that are not UTF-8, for a message that quotes the input. */
void io_make_printable(char *string);

#endif
