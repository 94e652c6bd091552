#include "serve/reply.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "io/output/row.h"
#include "io/values/encoding.h"
#include "io/values/text.h"

const char *serve_status_phrase(int status) {
    switch (status) {
    case SERVE_OK: return "OK";
    case SERVE_BAD_REQUEST: return "Bad Request";
    case SERVE_UNAUTHORIZED: return "Unauthorized";
    case SERVE_NOT_FOUND: return "Not Found";
    case SERVE_WRONG_METHOD: return "Method Not Allowed";
    case SERVE_CONFLICT: return "Conflict";
    case SERVE_TOO_LARGE: return "Content Too Large";
    case SERVE_HEAD_TOO_LARGE: return "Request Header Fields Too Large";
    case SERVE_NO_ROOM: return "Insufficient Storage";
    default: return "Service Unavailable";
    }
}

/* The header that HTTP wants with this status; its name is NULL if there is none. */
typedef struct {
    const char *name, *value;
} header;

static header header_for(int status) {
    if (status == SERVE_UNAUTHORIZED) return (header){"WWW-Authenticate", "Bearer"};
    if (status == SERVE_UNAVAILABLE) return (header){"Retry-After", "1"};
    return (header){0};
}

void serve_write_message(base_bytes *out, const char *message) {
    char *text = base_format("%s", message);
    bool valid = io_is_utf8(io_text_of(text));
    for (char *c = text; !valid && *c; c++)
        if ((unsigned char)*c > '~') *c = '?';
    io_json_write_string(out, io_text_of(text));
    free(text);
}

static void write_error(base_bytes *out, const char *message, uint64_t line) {
    base_bytes_add_string(out, "{\"error\":");
    serve_write_message(out, message);
    if (line) base_bytes_printf(out, ",\"line\":%" PRIu64, line);
    base_bytes_add_string(out, "}");
}

void serve_reply_json(serve_connection *client, int status, base_bytes *json) {
    if (!json->count || json->items[json->count - 1] != '\n') base_bytes_add_string(json, "\n");
    serve_connection_reply(client, status, SERVE_JSON_TYPE, (base_text){json->items, json->count});
}

void serve_reply_error_at(serve_connection *client, int status, const char *message, uint64_t line) {
    base_bytes json = {0};
    header extra = header_for(status);
    if (extra.name) serve_connection_add_header(client, extra.name, extra.value);
    write_error(&json, message, line);
    serve_reply_json(client, status, &json);
    free(json.items);
}

void serve_reply_error(serve_connection *client, int status, const char *format, ...) {
    base_error error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);
    serve_reply_error_at(client, status, error.message, 0);
}

void serve_write_refusal(base_bytes *out, int status, const char *message) {
    base_bytes json = {0};
    header extra = header_for(status);
    write_error(&json, message, 0);
    base_bytes_printf(out, "HTTP/1.1 %d %s\r\nContent-Type: " SERVE_JSON_TYPE "\r\nContent-Length: %zu\r\n", status,
                      serve_status_phrase(status), json.count + 1);
    if (extra.name) base_bytes_printf(out, "%s: %s\r\n", extra.name, extra.value);
    base_bytes_printf(out, "Connection: close\r\n\r\n%.*s\n", (int)json.count, json.items);
    free(json.items);
}
