#include "dsl/source.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>

static bool starts_with(const char *bytes, size_t length, const char *prefix) {
    return length >= strlen(prefix) && memcmp(bytes, prefix, strlen(prefix)) == 0;
}

/* NULL when the bytes are not UTF-16 after all. */
static char *decode_utf16(const char *bytes, size_t *length) {
    iconv_t decoder = iconv_open("UTF-8", "UTF-16");
    if ((intptr_t)decoder == -1) return NULL;
    size_t room = 2 * *length;
    char *decoded = base_alloc(room, 1), *in = (char *)bytes, *out = decoded;
    bool whole = iconv(decoder, &in, length, &out, &room) != (size_t)-1;
    iconv_close(decoder);
    *length = (size_t)(out - decoded);
    if (whole) return decoded;
    free(decoded);
    return NULL;
}

static void copy_lines(dsl_source *source, const char *bytes, size_t length) {
    source->text = base_alloc(length + 1, 1);
    for (size_t i = 0; i < length; i++) {
        if (bytes[i] != '\r')
            source->text[source->length++] = bytes[i];
        else if (i + 1 == length || bytes[i + 1] != '\n')
            source->text[source->length++] = '\n';
    }
}

remo_status dsl_source_of_bytes(dsl_source *source, const char *name, const char *bytes, size_t length,
                                base_error *error) {
    *source = (dsl_source){.name = base_copy_text(name, strlen(name))};
    if (length > DSL_MAX_FILE_BYTES)
        return base_fail(error, REMO_FAILED, "%s: too large for a program; the limit is %d KiB", name,
                         DSL_MAX_FILE_BYTES >> 10);
    if (starts_with(bytes, length, "\xff\xfe") || starts_with(bytes, length, "\xfe\xff")) {
        char *decoded = decode_utf16(bytes, &length);
        if (!decoded) return base_fail(error, REMO_FAILED, "%s: broken UTF-16; save it as UTF-8", name);
        copy_lines(source, decoded, length);
        free(decoded);
    } else {
        size_t mark = starts_with(bytes, length, "\xef\xbb\xbf") ? 3 : 0;
        copy_lines(source, bytes + mark, length - mark);
    }
    if (strlen(source->text) < source->length)
        return base_fail(error, REMO_FAILED, "%s: holds a zero byte, so it is not text in UTF-8", name);
    return REMO_OK;
}

remo_status dsl_source_read(dsl_source *source, const char *path, base_error *error) {
    *source = (dsl_source){0};
    bool piped = strcmp(path, "-") == 0;
    FILE *file = piped ? stdin : fopen(path, "rb");
    if (!file) return base_fail(error, REMO_FAILED, "cannot read %s: %s", path, strerror(errno));
    char *bytes = base_alloc(DSL_MAX_FILE_BYTES + 1, 1);
    size_t length = fread(bytes, 1, DSL_MAX_FILE_BYTES + 1, file);
    remo_status status = ferror(file) ? base_fail(error, REMO_FAILED, "cannot read %s: %s", path, strerror(errno))
                                      : dsl_source_of_bytes(source, piped ? "<stdin>" : path, bytes, length, error);
    free(bytes);
    if (!piped) fclose(file);
    return status;
}

void dsl_source_free(dsl_source *source) {
    for (size_t i = 0; i < source->allocations.count; i++) free(source->allocations.items[i]);
    free(source->allocations.items);
    free(source->name);
    free(source->text);
}

void *dsl_alloc(dsl_source *source, size_t count, size_t size) {
    void *memory = base_alloc(count, size);
    BASE_PUSH(source->allocations, memory);
    return memory;
}

const char *dsl_keep(dsl_source *source, char *allocated) {
    BASE_PUSH(source->allocations, allocated);
    return allocated;
}

const char *dsl_quote(dsl_source *source, dsl_span span) {
    char *quote = dsl_alloc(source, span.end - span.start + 1, 1), *end = quote;
    bool in_comment = false, in_string = false;
    for (uint32_t i = span.start; i < span.end; i++) {
        char c = source->text[i];
        in_comment = (c == '#' && !in_string) || (in_comment && c != '\n');
        if (c == '"' && !in_comment) in_string = !in_string;
        if (!in_comment && ((unsigned char)c > ' ' || (c == ' ' && in_string)))
            *end++ = c;
        else if (end > quote && end[-1] != ' ')
            *end++ = ' ';
    }
    return quote;
}

size_t dsl_character_length(const char *text) {
    static const uint32_t least_code[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    unsigned char lead = (unsigned char)*text;
    if (lead < 0x80) return 1;
    if (lead < 0xc0 || lead >= 0xf8) return 0;
    size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    uint32_t code = lead & (0x7fu >> length);
    for (size_t i = 1; i < length; i++) {
        if (dsl_starts_character(text[i])) return 0;
        code = code << 6 | ((unsigned char)text[i] & 0x3f);
    }
    bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
    return code < least_code[length] || code > 0x10ffff || is_surrogate ? 0 : length;
}

dsl_position dsl_locate(const dsl_source *source, uint32_t offset) {
    dsl_position position = {1, 1};
    for (uint32_t i = 0; i < offset; i++) {
        if (source->text[i] == '\n')
            position = (dsl_position){position.line + 1, 1};
        else
            position.column += dsl_starts_character(source->text[i]);
    }
    return position;
}

dsl_span dsl_line_around(const dsl_source *source, uint32_t offset) {
    dsl_span line = {offset, offset};
    while (line.start > 0 && source->text[line.start - 1] != '\n') line.start--;
    while (line.end < source->length && source->text[line.end] != '\n') line.end++;
    return line;
}
