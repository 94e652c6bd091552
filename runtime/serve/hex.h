/* Bytes as pairs of hexadecimal digits. */
#ifndef SERVE_HEX_H
#define SERVE_HEX_H

#include "io/values/text.h"

static inline int serve_hex_digit(char c) {
    c = io_lower(c);
    return c >= '0' && c <= '9' ? c - '0' : c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

/* Appends the byte that the start of `text` spells; false if it spells none. */
static inline bool serve_hex_read_byte(base_bytes *out, base_text text) {
    int high = text.length < 2 ? -1 : serve_hex_digit(text.bytes[0]);
    int low = high < 0 ? -1 : serve_hex_digit(text.bytes[1]);
    if (low >= 0) BASE_PUSH(*out, (char)(high << 4 | low));
    return low >= 0;
}

static inline bool serve_hex_read(base_bytes *out, base_text text) {
    for (; text.length; text = io_text_after(text, 2))
        if (!serve_hex_read_byte(out, text)) return false;
    return true;
}

static inline void serve_hex_write(base_bytes *out, base_text bytes) {
    for (size_t i = 0; i < bytes.length; i++) base_bytes_printf(out, "%02x", (unsigned char)bytes.bytes[i]);
}

#endif
