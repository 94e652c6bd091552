/* A request to the engine, on its way from the HTTP thread and back. */
#ifndef SERVE_CALL_H
#define SERVE_CALL_H

#include "engine/queries/request.h"
#include "serve/connection.h"
#include "serve/server.h"

typedef struct serve_call serve_call;
/* Runs on the HTTP thread once the engine has answered. The call is freed afterwards. */
typedef void serve_finish(serve_call *call);

struct serve_call {
    engine_request request;
    serve_server *server;
    serve_connection *client; /* that is owed the reply, or NULL */
    serve_finish *finish;     /* or NULL */
    void *context;
    BASE_VECTOR(char *) kept;
    serve_call *next;
};

serve_call *serve_call_new(serve_server *server, serve_connection *client, engine_ask ask, serve_finish *finish);
void serve_call_free(serve_call *call);
/* A copy with a terminator, which lives as long as the call. NULL stays NULL. */
base_text serve_call_keep(serve_call *call, base_text text);

/* From any thread. A job that is ending answers ENGINE_ENDING. */
void serve_call_submit(serve_call *call);
/* From any thread: sends it back without troubling the engine. */
void serve_call_return(serve_call *call, engine_verdict verdict);

int serve_status_of(engine_verdict verdict);
/* If the engine refused, tells the client why and returns true. */
bool serve_call_reply_if_refused(serve_call *call);
/* A serve_finish that passes on the engine's JSON. */
void serve_call_reply_json(serve_call *call);

/* The parts of the reply to ENGINE_ASK_GAUGES, borrowed from it. */
typedef struct {
    const engine_gauges *job;
    const engine_rank_gauges *ranks;
    size_t rank_count;
} serve_gauges;

serve_gauges serve_call_gauges(const serve_call *call);

#endif
