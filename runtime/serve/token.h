/* The bearer token. */
#ifndef SERVE_TOKEN_H
#define SERVE_TOKEN_H

#include <stdbool.h>

#include "base/bytes.h"
#include "base/error.h"

enum { SERVE_TOKEN_BYTES = 1024 };

/* Padded with zeros. An empty one asks for nothing. */
typedef struct {
    char text[SERVE_TOKEN_BYTES + 1];
    size_t length;
} serve_token;

/* The file holds one word of printable ASCII. A NULL path gives the empty token. */
remo_status serve_token_read(const char *path, serve_token *token, base_error *error);
/* Given the value of an Authorization header. The time taken tells nothing of the token, not even its length. */
bool serve_token_admits(const serve_token *token, base_text authorization);

#endif
