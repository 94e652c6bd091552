/* The HTTP face of a live job, on rank 0.
 *
 *   clients ◄──► HTTP thread ── requests ──────────────────► engine's thread: serve_step, the engine
 *                 │  ▲     └─ large bodies ─► parsing thread ─┘      │
 *                 │  └────────── replies, and the rings of alerts and changes
 *                 └─ a vertex query is answered on the spot if its owner's memory is in reach
 *
 * These calls belong to the engine's thread. */
#ifndef SERVE_SERVER_H
#define SERVE_SERVER_H

#include "engine/engine.h"

/* What it points to is borrowed until serve_close. */
typedef struct {
    const char *address, *token_path, *launcher;
    uint32_t least_ranks, most_ranks; /* --autoscale, or 0 */
    const char *const *arguments;     /* the job's own words, for newcomers */
    size_t argument_count;
    uint64_t fingerprint; /* of the build and programs */
    const char *program;  /* absolute path of this executable */
    bool quiet;
} serve_options;

typedef struct serve_server serve_server;

/* Finds wrong calls, and touches no file. Options without an address pass if they ask for nothing else. */
remo_status serve_options_check(const serve_options *options, base_error *error);
/* Binds the address. Call it before the engine exists, so that a taken address overwrites no output. */
remo_status serve_open(const serve_options *options, serve_server **opened, base_error *error);
/* Before the first step. The engine must outlive the server. */
void serve_start(serve_server *server, engine_rank *engine);
/* After every step: hands requests to the engine. False, at the cost of one atomic load, if there were none. */
bool serve_step(serve_server *server);
/* After engine_close_requests, or without serve_start. Waits a little for clients to take the last replies and events.
 */
void serve_close(serve_server *server);

#endif
