/* Fields in a row of bytes, the same on every machine. A number takes 7 bits a byte, lowest first, with the top bit
 * set on all but the last; a text is its length and then its bytes. */
#ifndef BASE_PACK_H
#define BASE_PACK_H

#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"

static inline void base_pack_number(base_bytes *out, uint64_t number) {
    char *at = base_bytes_room(out, 10);
    for (; number > 0x7f; number >>= 7) *at++ = (char)(number | 0x80);
    *at++ = (char)number;
    out->count = (size_t)(at - out->items);
}

static inline void base_pack_text(base_bytes *out, base_text text) {
    base_pack_number(out, text.length);
    base_bytes_add(out, text.bytes, text.length);
}

/* Reading past the end gives zeros and empty texts, and sets `failed`. */
typedef struct {
    const char *at, *end;
    bool failed;
} base_unpacker;

static inline base_unpacker base_unpack(base_text text) {
    return (base_unpacker){text.bytes, text.length ? text.bytes + text.length : text.bytes, false};
}
static inline bool base_unpack_has_more(const base_unpacker *in) { return !in->failed && in->at != in->end; }

static inline uint64_t base_unpack_number(base_unpacker *in) {
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && in->at != in->end; shift += 7) {
        unsigned char byte = (unsigned char)*in->at++;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80) return number;
    }
    in->failed = true;
    return 0;
}

static inline base_text base_unpack_bytes(base_unpacker *in, uint64_t length) {
    if (length > (uint64_t)(in->end - in->at)) in->failed = true;
    if (in->failed || !length) return (base_text){"", 0};
    in->at += length;
    return (base_text){in->at - length, length};
}

static inline base_text base_unpack_text(base_unpacker *in) { return base_unpack_bytes(in, base_unpack_number(in)); }

/* For what was added as it lies in memory, which only the same build can read. */
static inline void base_unpack_raw(base_unpacker *in, void *to, size_t length) {
    base_text bytes = base_unpack_bytes(in, length);
    if (bytes.length == length)
        memcpy(to, bytes.bytes, length);
    else
        memset(to, 0, length);
}

/* Packs if `out` is set, and otherwise unpacks, so that one function can list a structure's fields for both ways. */
typedef struct {
    base_bytes *out;
    base_unpacker *in;
} base_codec;

static inline uint64_t base_code_number(base_codec codec, uint64_t number) {
    if (codec.out) base_pack_number(codec.out, number);
    return codec.out ? number : base_unpack_number(codec.in);
}

#define BASE_CODE(codec, field) ((field) = (__typeof__(field))base_code_number(codec, (uint64_t)(field)))

static inline void base_code_bytes(base_codec codec, base_bytes *bytes) {
    base_text text = codec.out ? base_text_of(bytes) : base_unpack_text(codec.in);
    if (codec.out) base_pack_text(codec.out, text);
    if (!codec.out) bytes->count = 0, base_bytes_add(bytes, text.bytes, text.length);
}

#endif
