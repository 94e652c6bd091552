#include "io/values/encoding.h"

#include <stdint.h>

#include "io/values/text.h"

/* Western words do not have this many accented letters in a row; other scripts in other code pages do. */
enum { FOREIGN_RUN = 4 };

/* The length of the UTF-8 character that `text` starts with, or 0. */
static size_t character_length(base_text text) {
    const unsigned char *bytes = (const unsigned char *)text.bytes;
    unsigned lead = bytes[0];
    if (lead < 0x80) return 1;
    size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (lead < 0xc2 || lead > 0xf4 || length > text.length) return 0;
    unsigned low = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    unsigned high = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    if (bytes[1] < low || bytes[1] > high) return 0;
    for (size_t i = 2; i < length; i++)
        if ((bytes[i] & 0xc0) != 0x80) return 0;
    return length;
}

static bool is_ascii(base_text text) {
    uint64_t bits = 0, word;
    for (; text.length >= sizeof word; text = io_text_after(text, sizeof word)) {
        memcpy(&word, text.bytes, sizeof word);
        bits |= word;
    }
    for (size_t i = 0; i < text.length; i++) bits |= (unsigned char)text.bytes[i];
    return !(bits & UINT64_C(0x8080808080808080));
}

bool io_is_utf8(base_text text) {
    if (is_ascii(text)) return true;
    while (text.length) {
        size_t length = character_length(text);
        if (!length) return false;
        text = io_text_after(text, length);
    }
    return true;
}

void io_make_printable(char *string) {
    for (const char *end = string + strlen(string); string < end;) {
        size_t length = character_length(io_text_between(string, end));
        if (!length || (unsigned char)*string < ' ' || *string == 0x7f) *string = *string == '\t' ? ' ' : '?';
        string += BASE_MAX(length, 1);
    }
}

static void add_character(base_bytes *out, uint32_t code) {
    static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};
    int following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    unsigned char *at = (unsigned char *)base_bytes_room(out, 4);
    out->count += (size_t)following + 1;
    *at++ = (unsigned char)(leads[following] | code >> 6 * following);
    while (following--) *at++ = (unsigned char)(0x80 | (code >> 6 * following & 0x3f));
}

bool io_decode_windows_1252(base_text text, base_bytes *out) {
    static const uint16_t from_0x80[32] = {0x20ac, 0,      0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021,
                                           0x02c6, 0x2030, 0x0160, 0x2039, 0x0152, 0,      0x017d, 0,
                                           0,      0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
                                           0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0,      0x017e, 0x0178};
    size_t run = 0;
    for (size_t i = 0; i < text.length; i++) {
        uint32_t code = (unsigned char)text.bytes[i];
        run = code < 0x80 ? 0 : run + 1;
        if (code >= 0x80 && code < 0xa0) code = from_0x80[code - 0x80];
        bool also_utf8 = run && character_length(io_text_after(text, i));
        if (!code || run == FOREIGN_RUN || also_utf8) return false;
        add_character(out, code);
    }
    return true;
}

static uint32_t code_unit(const char *bytes, bool big_endian) {
    return (uint32_t)(unsigned char)bytes[!big_endian] << 8 | (unsigned char)bytes[big_endian];
}

bool io_decode_utf16(base_text *text, bool big_endian, base_bytes *out) {
    while (text->length >= 2) {
        uint32_t code = code_unit(text->bytes, big_endian);
        bool paired = (code & 0xf800) == 0xd800;
        if (paired) {
            if (text->length < 4) break;
            uint32_t low = code_unit(text->bytes + 2, big_endian);
            if (code >= 0xdc00 || (low & 0xfc00) != 0xdc00) return false;
            code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        }
        add_character(out, code);
        *text = io_text_after(*text, paired ? 4 : 2);
    }
    return true;
}
