#include "serve/head.h"

#include "io/values/number.h"

size_t serve_head_length(base_text bytes, size_t searched) {
    for (size_t i = BASE_MAX(searched, 2); i < bytes.length; i++) {
        const char *c = bytes.bytes + i;
        if (*c == '\n' && (c[-1] == '\n' || (c[-1] == '\r' && c[-2] == '\n'))) return i + 1;
    }
    return 0;
}

static base_text take_line(base_text *rest) {
    const char *end = memchr(rest->bytes, '\n', rest->length);
    base_text line = end ? io_text_between(rest->bytes, end) : *rest;
    *rest = io_text_after(*rest, line.length + (end != NULL));
    if (line.length && line.bytes[line.length - 1] == '\r') line.length--;
    return line;
}

static bool is_request_line(base_text line) {
    io_text_word(&line);
    io_text_word(&line);
    return io_text_among(io_text_trim(line), "HTTP/1.0 HTTP/1.1");
}

serve_head serve_head_read(base_text head) {
    serve_head found = {.authorization = io_text_of("")};
    unsigned framings = 0;
    if (!is_request_line(take_line(&head)))
        found.fault = "the first line must read `METHOD PATH HTTP/1.1`, with spaces in the path written as %20";
    for (base_text line; !found.fault && (line = take_line(&head)).length;) {
        const char *colon = memchr(line.bytes, ':', line.length);
        if (!colon || io_is_blank(line.bytes[0])) {
            found.fault = "a header must read `Name: value`, on one line";
            break;
        }
        base_text name = io_text_between(line.bytes, colon), value = io_text_trim(io_text_after(line, name.length + 1));
        if (io_text_is(name, "Authorization")) {
            found.authorization = value;
        } else if (io_text_is(name, "Content-Length")) {
            framings++;
            if (!io_parse_u64(value, &found.body_bytes)) found.body_bytes = UINT64_MAX;
            if (!io_take_digits(&value, SIZE_MAX).length || value.length)
                found.fault = "Content-Length must be a number";
        } else if (io_text_is(name, "Transfer-Encoding")) {
            framings++;
            found.chunked = io_text_is(value, "chunked");
            if (!found.chunked) found.fault = "the only Transfer-Encoding is `chunked`";
        }
        if (framings > 1) found.fault = "the length of the body is given twice";
    }
    return found;
}
