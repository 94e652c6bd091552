/* What a route does with its connection: takes the body, and sends a reply or a stream. */
#include <inttypes.h>
#include <stdio.h>

#include "serve/connection_state.h"
#include "serve/reply.h"

base_text serve_connection_body(serve_connection *client) {
    struct evbuffer *body = evhttp_request_get_input_buffer(client->request);
    size_t length = evbuffer_get_length(body);
    return (base_text){length ? serve_allocated(evbuffer_pullup(body, -1)) : "", length};
}

struct evbuffer *serve_connection_take_body(serve_connection *client) {
    struct evbuffer *body = serve_allocated(evbuffer_new());
    evbuffer_add_buffer(body, evhttp_request_get_input_buffer(client->request));
    return body;
}

void serve_connection_add_header(serve_connection *client, const char *name, const char *value) {
    if (client->request) evhttp_add_header(evhttp_request_get_output_headers(client->request), name, value);
}

void serve_connection_add_count(serve_connection *client, const char *name, uint64_t value) {
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRIu64, value);
    serve_connection_add_header(client, name, digits);
}

static void describe_reply(serve_connection *client, const char *type) {
    serve_connection_add_header(client, "Content-Type", type);
    serve_connection_add_header(client, "X-Content-Type-Options", "nosniff");
    serve_connection_add_header(client, "Cache-Control", "no-store");
    evbuffer_drain(evhttp_request_get_input_buffer(client->request), SIZE_MAX);
    serve_client_release_bytes(client);
}

void serve_connection_reply(serve_connection *client, int status, const char *type, base_text body) {
    struct evhttp_request *request = client->request;
    if (!request) {
        serve_client_destroy(client);
        return;
    }
    describe_reply(client, type);
    if (evhttp_request_get_command(request) != EVHTTP_REQ_HEAD)
        evbuffer_add(evhttp_request_get_output_buffer(request), body.bytes, body.length);
    client->phase = SENDING;
    client->request = NULL;
    evhttp_send_reply(request, status, serve_status_phrase(status), NULL);
    /* Further requests wait in the kernel, and a client that has closed only its sending side still gets this. */
    bufferevent_disable(client->socket, EV_READ);
}

bool serve_connection_stream(serve_connection *client, const serve_stream *stream) {
    if (!client->request) {
        stream->gone(stream->context);
        serve_client_destroy(client);
        return false;
    }
    describe_reply(client, stream->type);
    client->phase = STREAMING;
    client->stream = *stream;
    if (stream->kind == SERVE_LIFELINE) serve_client_uncount(client);
    if (stream->kind != SERVE_DOWNLOAD) serve_connection_add_header(client, "Connection", "close");
    evhttp_send_reply_start(client->request, SERVE_OK, serve_status_phrase(SERVE_OK));
    return true;
}

static void note_drained(struct evhttp_connection *http, void *context) {
    (void)http;
    serve_connection *client = context;
    if (client->stream.drained) client->stream.drained(client->stream.context);
}

void serve_connection_send(serve_connection *client, base_text piece) {
    evbuffer_add(client->all->piece, piece.bytes, piece.length);
    evhttp_send_reply_chunk_with_cb(client->request, client->all->piece, note_drained, client);
    if (client->stream.kind == SERVE_DOWNLOAD) bufferevent_disable(client->socket, EV_READ);
}

void serve_connection_end_stream(serve_connection *client) {
    struct evhttp_request *request = client->request;
    client->phase = SENDING;
    client->request = NULL;
    client->stream = (serve_stream){0};
    evhttp_send_reply_end(request);
}

void serve_connection_break_stream(serve_connection *client) {
    client->stream = (serve_stream){0};
    serve_client_drop_soon(client);
}
