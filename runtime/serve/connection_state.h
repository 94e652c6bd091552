/* The state behind serve/connection.h, shared by the files that keep it. */
#ifndef SERVE_CONNECTION_STATE_H
#define SERVE_CONNECTION_STATE_H

#include <sys/queue.h>

#include <event2/buffer.h>
#include <event2/bufferevent.h>

#include "serve/connection.h"

#define SERVE_BODY_TOO_LARGE "a body holds at most 16 MiB; send it in parts"

typedef enum { ACCEPTED, AWAITING_HEAD, READING_BODY, OWED_REPLY, STREAMING, SENDING, REFUSED, CLOSING } serve_phase;

struct serve_connection {
    serve_connections *all;
    TAILQ_ENTRY(serve_connection) link;
    struct bufferevent *socket; /* NULL once the client has gone */
    struct evhttp_connection *http;
    struct evhttp_request *request; /* while owed a reply or streaming */
    struct event *deadline, *before_read;
    int descriptor;

    serve_phase phase;
    bool trusted;    /* it has made an authorized request */
    bool authorized; /* the current request is authorized */
    bool counted;
    base_bytes head;
    size_t received, allowed; /* bytes of this request */
    serve_stream stream;
};

struct serve_connections {
    struct evhttp *http;
    struct evconnlistener *listener;
    struct evbuffer *piece;
    const serve_token *token;
    serve_dispatch *dispatch;
    void *context;
    TAILQ_HEAD(, serve_connection) by_age;
    BASE_VECTOR(serve_connection *) by_descriptor;
    struct timeval idle_time, unauthorized_time;
    serve_traffic traffic;
};

/* connection.c */
void serve_client_release_bytes(serve_connection *client);
void serve_client_uncount(serve_connection *client);
void serve_client_destroy(serve_connection *client);
void serve_client_drop(serve_connection *client);
void serve_client_drop_soon(serve_connection *client);

/* admission.c */
void serve_client_await_head(serve_connection *client);
void serve_client_watch_input(struct evbuffer *input, const struct evbuffer_cb_info *change, void *context);
void serve_client_take_in(serve_connection *client, size_t fresh);
void serve_client_refuse(serve_connection *client, int status, const char *reason);

#endif
