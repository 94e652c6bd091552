/* Clients' connections: libevent's HTTP server, with the limits of limits.h laid over it.
 *
 *   awaiting a head ──► reading a body ──► owed a reply ──► sending, or streaming ──► awaiting a head ...
 *          └──────────────────┴──► refused: the reason is sent, and what else comes is thrown away
 *
 * A connection that is owed a reply stays valid even if its client goes, until serve_connection_reply or
 * serve_connection_stream is called. */
#ifndef SERVE_CONNECTION_H
#define SERVE_CONNECTION_H

#include <stdint.h>

#include <event2/event.h>
#include <event2/http.h>

#include "serve/token.h"

/* For what libevent and Jansson allocate: like base_alloc, aborts instead of returning NULL. */
void *serve_allocated(void *made) __attribute__((returns_nonnull));

typedef struct serve_connections serve_connections;
typedef struct serve_connection serve_connection;

typedef void serve_dispatch(void *context, serve_connection *client, struct evhttp_request *request, bool authorized);

/* Takes over the listening descriptor. */
serve_connections *serve_connections_open(struct event_base *loop, int descriptor, const serve_token *token,
                                          serve_dispatch *dispatch, void *context);
void serve_connections_stop_accepting(serve_connections *all);
/* Some reply has not been sent in full. Lifelines do not count. */
bool serve_connections_busy(const serve_connections *all);
void serve_connections_drop_all(serve_connections *all);
/* Once no reply is owed. */
void serve_connections_free(serve_connections *all);

typedef struct {
    uint64_t connections, held_bytes, requests, refusals;
} serve_traffic;

serve_traffic serve_connections_traffic(const serve_connections *all);

/* Borrowed until the handler returns. */
base_text serve_connection_body(serve_connection *client);
/* Moves the body into a buffer that is the caller's, and may go to another thread. */
struct evbuffer *serve_connection_take_body(serve_connection *client);

void serve_connection_add_header(serve_connection *client, const char *name, const char *value);
void serve_connection_add_count(serve_connection *client, const char *name, uint64_t value);
void serve_connection_reply(serve_connection *client, int status, const char *type, base_text body);

typedef struct {
    enum {
        SERVE_DOWNLOAD, /* of a length that has been declared */
        SERVE_FEED,     /* endless; notices at once when the client goes */
        SERVE_LIFELINE  /* a feed that does not count as a connection */
    } kind;
    const char *type;
    void (*drained)(void *context); /* all that was sent has left; may be NULL */
    void (*gone)(void *context);    /* the connection is no longer valid */
    void *context;
} serve_stream;

/* Sends a head with status 200. If the client has gone already, calls `gone` and returns false. */
bool serve_connection_stream(serve_connection *client, const serve_stream *stream);
void serve_connection_send(serve_connection *client, base_text piece);
/* After either, the connection is not to be used and the stream hears no more. */
void serve_connection_end_stream(serve_connection *client);
void serve_connection_break_stream(serve_connection *client);

#endif
