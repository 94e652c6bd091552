/* What the server's parts share. All of it belongs to the HTTP thread, but for the mailboxes and what never changes. */
#ifndef SERVE_STATE_H
#define SERVE_STATE_H

#include "engine/queries/request.h"
#include "serve/address.h"
#include "serve/connection.h"
#include "serve/mailbox.h"
#include "serve/server.h"
#include "serve/token.h"

/* A reading of the count of events, for rates. */
typedef struct {
    uint64_t events;
    double seconds;
} serve_mark;

struct serve_server {
    serve_options options;
    serve_address address;
    serve_token token;
    char *directory; /* in which the job's arguments make sense */
    engine_rank *engine;

    serve_mailbox requests, bodies, replies; /* to the engine's, the parsing and the HTTP thread */
    pthread_t http_thread, parsing_thread;
    bool has_http_thread, has_parsing_thread;
    atomic_bool closing;

    struct event_base *loop;
    struct event *mail;
    serve_connections *connections;
    struct serve_feed *feeds[ENGINE_FEEDS];
    struct serve_scaler *scaler;
    struct serve_autoscaler *autoscaler; /* or NULL */
    uint32_t snapshots;                  /* in flight */
    serve_mark older_mark, newer_mark;
};

#endif
