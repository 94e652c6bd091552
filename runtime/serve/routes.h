/* The routes, and the files that serve them. A handler owes its client one reply, now or later. */
#ifndef SERVE_ROUTES_H
#define SERVE_ROUTES_H

#include <jansson.h>

#include "serve/call.h"
#include "serve/reply.h"
#include "serve/state.h"
#include "serve/target.h"

/* Valid until the handler returns. Only `client` outlives that. */
typedef struct {
    serve_server *server;
    serve_connection *client;
    serve_target target;
    struct evkeyvalq *headers;
    json_t *json; /* the body, for a route that takes a JSON object */
} serve_request;

typedef void serve_handler(const serve_request *request);

/* A serve_dispatch, whose context is the server. */
void serve_route(void *server, serve_connection *client, struct evhttp_request *http, bool authorized);

/* The parsing thread: reads large bodies, which would hold up queries, until the server's `bodies` are closed. */
void serve_parse_bodies(serve_server *server);

serve_handler serve_get_vertex, serve_get_history, serve_get_stats, serve_post_stop; /* queries.c */
serve_handler serve_post_events;                                                     /* post.c */
serve_handler serve_get_snapshot;                                                    /* snapshot.c */
serve_handler serve_get_alerts, serve_get_changes;                                   /* feed.c */
serve_handler serve_post_algorithm, serve_delete_algorithm;                          /* algorithms.c */
serve_handler serve_get_metrics;                                                     /* metrics.c */
serve_handler serve_get_page;                                                        /* page.c */
serve_handler serve_get_join, serve_post_join;                                       /* seats.c */
serve_handler serve_post_scale;                                                      /* scale.c */

#endif
