#include "serve/token.h"

#include <errno.h>
#include <stdio.h>

#include "io/values/text.h"

static remo_status take_word(const char *path, base_text word, serve_token *token, base_error *error) {
    while (word.length && io_is_line_end(word.bytes[word.length - 1])) word.length--;
    word = io_text_trim(word);
    if (!word.length) return base_fail(error, REMO_FAILED, "%s: the token file is empty", path);
    if (word.length > SERVE_TOKEN_BYTES)
        return base_fail(error, REMO_FAILED, "%s: a token has at most %d bytes", path, SERVE_TOKEN_BYTES);
    for (size_t i = 0; i < word.length; i++)
        if (word.bytes[i] <= ' ' || word.bytes[i] > '~')
            return base_fail(error, REMO_FAILED, "%s: a token is one word of printable ASCII, but byte %zu is not",
                             path, i + 1);
    memcpy(token->text, word.bytes, token->length = word.length);
    return REMO_OK;
}

remo_status serve_token_read(const char *path, serve_token *token, base_error *error) {
    *token = (serve_token){0};
    if (!path) return REMO_OK;
    char bytes[2 * SERVE_TOKEN_BYTES];
    FILE *file = fopen(path, "re");
    size_t length = file ? fread(bytes, 1, sizeof bytes, file) : 0;
    remo_status status = !file || ferror(file)
                             ? base_fail(error, REMO_FAILED, "%s: cannot read the token: %s", path, strerror(errno))
                             : take_word(path, (base_text){bytes, length}, token, error);
    if (file) fclose(file);
    return status;
}

bool serve_token_admits(const serve_token *token, base_text authorization) {
    if (!token->length) return true;
    if (!io_text_is(io_text_word(&authorization), "Bearer")) return false;
    base_text offered = io_text_trim(authorization);
    if (offered.length > SERVE_TOKEN_BYTES) return false;
    volatile size_t difference = offered.length ^ token->length;
    for (size_t i = 0; i < offered.length; i++) difference |= (unsigned char)(offered.bytes[i] ^ token->text[i]);
    return !difference;
}
