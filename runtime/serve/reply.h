/* Statuses, and replies in JSON. */
#ifndef SERVE_REPLY_H
#define SERVE_REPLY_H

#include "serve/connection.h"

enum {
    SERVE_OK = 200,
    SERVE_BAD_REQUEST = 400,
    SERVE_UNAUTHORIZED = 401,
    SERVE_NOT_FOUND = 404,
    SERVE_WRONG_METHOD = 405,
    SERVE_CONFLICT = 409,
    SERVE_TOO_LARGE = 413,
    SERVE_HEAD_TOO_LARGE = 431,
    SERVE_UNAVAILABLE = 503,
    SERVE_NO_ROOM = 507
};

#define SERVE_JSON_TYPE "application/json"
#define SERVE_TOKEN_NEEDED "this job needs its token, in the header `Authorization: Bearer TOKEN`"

const char *serve_status_phrase(int status);

/* Adds a line end to `json`, which stays the caller's. */
void serve_reply_json(serve_connection *client, int status, base_bytes *json);
void serve_reply_error(serve_connection *client, int status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* `line` is of the body, or 0. */
void serve_reply_error_at(serve_connection *client, int status, const char *message, uint64_t line);

/* A JSON string. Messages quote what clients sent, so bytes that are not UTF-8 are replaced. */
void serve_write_message(base_bytes *out, const char *message);
/* A whole HTTP response that closes the connection. */
void serve_write_refusal(base_bytes *out, int status, const char *message);

#endif
