/* Speaks HTTP/1.0, so that no reply comes in chunks. Each reply is one line of JSON. */
#include "serve/join.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <unistd.h>

#include <jansson.h>

#include "base/clock.h"
#include "serve/address.h"
#include "serve/head.h"
#include "serve/hex.h"
#include "serve/limits.h"
#include "serve/reply.h"

struct serve_join {
    char *given_address, *whole_address;
    serve_address address;
    serve_token token;
    json_t *description;
    const char *directory;
    BASE_VECTOR(const char *) arguments;
    int descriptor;
    uint64_t deadline;
};

static remo_status fail(const serve_join *join, const char *cause, base_error *error) {
    return base_fail(error, REMO_FAILED, "cannot join the job at %s: %s", join->given_address, cause);
}

static remo_status fail_as_foreign(const serve_join *join, base_error *error) {
    return fail(join, "what answers there is no Remo job", error);
}

static remo_status wait_for(const serve_join *join, short events, base_error *error) {
    uint64_t now = base_nanoseconds();
    struct pollfd socket = {.fd = join->descriptor, .events = events};
    int ready = now < join->deadline ? poll(&socket, 1, (int)((join->deadline - now) / 1000000)) : 0;
    if (ready > 0) return REMO_OK;
    return fail(join, !ready ? "it did not answer in time" : errno == EINTR ? "interrupted" : strerror(errno), error);
}

static remo_status send_all(const serve_join *join, base_text text, base_error *error) {
    while (text.length) {
        if (wait_for(join, POLLOUT, error)) return error->status;
        ssize_t sent = send(join->descriptor, text.bytes, text.length, MSG_NOSIGNAL);
        if (sent < 0 && errno != EAGAIN) return fail(join, strerror(errno), error);
        if (sent > 0) text = io_text_after(text, (size_t)sent);
    }
    return REMO_OK;
}

/* Up to the end of the body's first line. `body` is borrowed from `response`. */
static remo_status receive(const serve_join *join, base_bytes *response, base_text *body, base_error *error) {
    static const char start[] = "HTTP/1.";
    for (;;) {
        if (wait_for(join, POLLIN, error)) return error->status;
        ssize_t got = recv(join->descriptor, base_bytes_room(response, SERVE_PIECE_BYTES), SERVE_PIECE_BYTES, 0);
        if (got < 0 && errno == EAGAIN) continue;
        if (got < 0) return fail(join, strerror(errno), error);
        if (!got) return response->count ? fail_as_foreign(join, error) : fail(join, "it hung up", error);
        response->count += (size_t)got;
        response->items[response->count] = '\0';
        base_text all = {response->items, response->count};
        if (all.length > SERVE_BODY_BYTES || memcmp(all.bytes, start, BASE_MIN(all.length, strlen(start))) != 0)
            return fail_as_foreign(join, error);
        size_t head = serve_head_length(all, 0);
        *body = io_text_after(all, head);
        if (head && memchr(body->bytes, '\n', body->length)) return REMO_OK;
    }
}

static json_t *read_answer(const serve_join *join, const char *response, base_text body, base_error *error) {
    long status = strtol(response + strlen("HTTP/1.1"), NULL, 10);
    json_t *answer = json_loadb(body.bytes, body.length, 0, NULL);
    const char *refusal = json_string_value(json_object_get(answer, "error"));
    if (answer && status == SERVE_OK) return answer;
    if (!refusal)
        fail_as_foreign(join, error);
    else if (status == SERVE_UNAUTHORIZED)
        fail(join, join->token.length ? "the token is not the job's" : "it needs its token; give --token-file", error);
    else
        fail(join, refusal, error);
    json_decref(answer);
    return NULL;
}

static void hang_up(serve_join *join) {
    if (join->descriptor >= 0) close(join->descriptor);
    join->descriptor = -1;
}

/* NULL on failure. Leaves the connection open. */
static json_t *ask(serve_join *join, const char *method, const char *json, base_error *error) {
    join->deadline = base_nanoseconds() + SERVE_JOINING_SECONDS * UINT64_C(1000000000);
    if (serve_address_connect(&join->address, SERVE_UNAUTHORIZED_SECONDS, &join->descriptor, error)) return NULL;
    base_bytes request = {0}, response = {0};
    base_text body = {0};
    base_bytes_printf(&request, "%s /v1/join HTTP/1.0\r\n", method);
    if (join->token.length) base_bytes_printf(&request, "Authorization: Bearer %s\r\n", join->token.text);
    base_bytes_printf(&request, "Content-Length: %zu\r\n\r\n%s", strlen(json), json);
    json_t *answer = NULL;
    if (!send_all(join, (base_text){request.items, request.count}, error) && !receive(join, &response, &body, error) &&
        response.items)
        answer = read_answer(join, response.items, body, error);
    free(request.items);
    free(response.items);
    return answer;
}

static remo_status read_description(serve_join *join, base_error *error) {
    const char *version;
    json_t *arguments;
    if (json_unpack(join->description, "{ss ss so}", "version", &version, "directory", &join->directory, "arguments",
                    &arguments) != 0)
        return fail_as_foreign(join, error);
    if (strcmp(version, REMO_VERSION) != 0)
        return base_fail(error, REMO_FAILED, "cannot join the job at %s: it runs Remo %s, and this is " REMO_VERSION,
                         join->given_address, version);
    for (size_t i = 0; i < json_array_size(arguments); i++) {
        const char *argument = json_string_value(json_array_get(arguments, i));
        if (!argument) return fail_as_foreign(join, error);
        BASE_PUSH(join->arguments, argument);
    }
    BASE_PUSH(join->arguments, NULL);
    return REMO_OK;
}

static remo_status fetch_description(serve_join *join, const char *token_path, base_error *error) {
    if (serve_address_parse(join->given_address, &join->address, error)) return error->status;
    if (!join->address.path && !token_path)
        return base_fail(error, REMO_WRONG_CALL, "joining over TCP needs --token-file, with the job's token");
    if (serve_token_read(token_path, &join->token, error)) return error->status;
    join->description = ask(join, "GET", "", error);
    hang_up(join);
    if (!join->description || read_description(join, error)) return error->status;
    join->whole_address = serve_address_for_others(&join->address, false);
    return serve_address_parse(join->whole_address, &join->address, error);
}

remo_status serve_join_open(const char *address, const char *token_path, serve_join **opened, base_error *error) {
    serve_join *join = *opened = base_alloc(1, sizeof *join);
    join->given_address = base_format("%s", address);
    join->descriptor = -1;
    if (!fetch_description(join, token_path, error)) return REMO_OK;
    serve_join_close(join);
    *opened = NULL;
    return error->status;
}

void serve_join_close(serve_join *join) {
    if (!join) return;
    hang_up(join);
    json_decref(join->description);
    free(join->arguments.items);
    free(join->given_address);
    free(join->whole_address);
    free(join);
}

const char *serve_join_directory(const serve_join *join) { return join->directory; }

const char *const *serve_join_arguments(const serve_join *join, size_t *count) {
    *count = join->arguments.count - 1;
    return join->arguments.items;
}

static remo_status read_invitation(const serve_join *join, json_t *answer, engine_invitation *invitation,
                                   base_bytes *leader_card, base_error *error) {
    json_int_t seat, seats;
    const char *digits;
    leader_card->count = 0;
    if (json_unpack(answer, "{sI sI ss}", "seat", &seat, "seats", &seats, "card", &digits) != 0 || seat < 0 ||
        seat >= seats || seats > UINT32_MAX || !serve_hex_read(leader_card, io_text_of(digits)))
        return fail_as_foreign(join, error);
    *invitation = (engine_invitation){.seat = (uint32_t)seat, .seats = (uint32_t)seats};
    return REMO_OK;
}

remo_status serve_join_ask_seat(serve_join *join, uint64_t fingerprint, base_text card, uint32_t group,
                                engine_invitation *invitation, base_bytes *leader_card, base_error *error) {
    base_bytes json = {0};
    base_bytes_printf(&json, "{\"fingerprint\":\"%016" PRIx64 "\",\"group\":%u,\"card\":\"", fingerprint, group);
    serve_hex_write(&json, card);
    base_bytes_printf(&json, "\"}");
    json_t *answer = ask(join, "POST", json.items, error);
    remo_status status = answer ? read_invitation(join, answer, invitation, leader_card, error) : error->status;
    if (status) hang_up(join);
    json_decref(answer);
    free(json.items);
    return status;
}

int serve_join_lifeline(const serve_join *join) { return join->descriptor; }
