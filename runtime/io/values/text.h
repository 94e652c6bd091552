/* Small questions about borrowed text. Only ASCII letters have a case here, whatever the locale. */
#ifndef IO_VALUES_TEXT_H
#define IO_VALUES_TEXT_H

#include <stdbool.h>

#include "base/bytes.h"

static inline bool io_is_blank(char c) { return c == ' ' || c == '\t'; }
static inline bool io_is_digit(char c) { return c >= '0' && c <= '9'; }
static inline bool io_is_line_end(char c) { return c == '\n' || c == '\r'; }
static inline char io_lower(char c) { return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c); }
static inline bool io_is_letter(char c) { return io_lower(c) >= 'a' && io_lower(c) <= 'z'; }

static inline base_text io_text_of(const char *string) { return (base_text){string, strlen(string)}; }
static inline base_text io_text_in(const base_bytes *bytes) { return (base_text){bytes->items, bytes->count}; }
static inline base_text io_text_between(const char *start, const char *end) {
    return (base_text){start, (size_t)(end - start)};
}
static inline base_text io_text_after(base_text text, size_t skipped) {
    return (base_text){text.bytes + skipped, text.length - skipped};
}

/* The arguments of a "%.*s" that quotes the start of a user's text in a message. */
#define IO_EXCERPT(text) (int)BASE_MIN((text).length, 60), (text).bytes

static inline bool io_text_identical(base_text a, base_text b) {
    return a.length == b.length && !memcmp(a.bytes, b.bytes, a.length);
}

/* The comparisons below ignore case. */
static inline bool io_text_equals(base_text a, base_text b) {
    if (a.length != b.length) return false;
    for (size_t i = 0; i < a.length; i++)
        if (io_lower(a.bytes[i]) != io_lower(b.bytes[i])) return false;
    return true;
}

static inline bool io_text_is(base_text text, const char *word) { return io_text_equals(text, io_text_of(word)); }

static inline bool io_text_starts(base_text text, const char *start) {
    return text.length >= strlen(start) && io_text_is((base_text){text.bytes, strlen(start)}, start);
}

static inline base_text io_text_trim(base_text text) {
    while (text.length && io_is_blank(text.bytes[0])) text = io_text_after(text, 1);
    while (text.length && io_is_blank(text.bytes[text.length - 1])) text.length--;
    return text;
}

/* Takes the next run of non-blanks off `rest`; empty when there is none. */
static inline base_text io_text_word(base_text *rest) {
    size_t start = 0;
    while (start < rest->length && io_is_blank(rest->bytes[start])) start++;
    size_t end = start;
    while (end < rest->length && !io_is_blank(rest->bytes[end])) end++;
    base_text word = {rest->bytes + start, end - start};
    *rest = io_text_after(*rest, end);
    return word;
}

/* Takes the first character off `rest` if it is one of `choices`, and returns it; otherwise 0. */
static inline char io_take_one_of(base_text *rest, const char *choices) {
    for (; rest->length && *choices; choices++) {
        if (rest->bytes[0] != *choices) continue;
        *rest = io_text_after(*rest, 1);
        return *choices;
    }
    return 0;
}

/* Takes the digits at the front of `rest` off it, up to `most` of them. */
static inline base_text io_take_digits(base_text *rest, size_t most) {
    base_text digits = {rest->bytes, 0};
    while (digits.length < BASE_MIN(most, rest->length) && io_is_digit(digits.bytes[digits.length])) digits.length++;
    *rest = io_text_after(*rest, digits.length);
    return digits;
}

static inline bool io_take_start(base_text *rest, const char *start) {
    bool starts = io_text_starts(*rest, start);
    if (starts) *rest = io_text_after(*rest, strlen(start));
    return starts;
}

/* `words` are separated by spaces. */
static inline bool io_text_among(base_text text, const char *words) {
    for (base_text rest = io_text_of(words); rest.length;)
        if (io_text_equals(text, io_text_word(&rest))) return true;
    return false;
}

#endif
