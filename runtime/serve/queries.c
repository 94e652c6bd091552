/* The routes that are one question to the engine. */
#include "serve/routes.h"

/* NULL, after replying, if an id is too long to be one. */
static serve_call *call_about_ids(const serve_request *request, engine_ask ask, serve_finish *finish) {
    const base_text *ids = request->target.ids;
    if (BASE_MAX(ids[0].length, ids[1].length) > IO_MAX_NAME_BYTES) {
        serve_reply_error(request->client, SERVE_BAD_REQUEST, "a name has at most %d bytes", IO_MAX_NAME_BYTES);
        return NULL;
    }
    serve_call *call = serve_call_new(request->server, request->client, ask, finish);
    for (size_t i = 0; i < SERVE_MOST_IDS; i++) call->request.ids[i] = serve_call_keep(call, ids[i]);
    return call;
}

static void reply_with_row(serve_call *call) {
    if (call->request.verdict == ENGINE_DONE || call->request.verdict == ENGINE_NOT_FOUND)
        serve_connection_add_count(call->client, "Remo-Events", call->request.events);
    serve_call_reply_json(call);
}

void serve_get_vertex(const serve_request *request) {
    serve_call *call = call_about_ids(request, ENGINE_ASK_VERTEX, reply_with_row);
    if (!call) return;
    if (engine_try_vertex(request->server->engine, &call->request)) {
        reply_with_row(call);
        serve_call_free(call);
    } else {
        serve_call_submit(call);
    }
}

void serve_get_history(const serve_request *request) {
    serve_call *call = call_about_ids(request, ENGINE_ASK_HISTORY, serve_call_reply_json);
    if (call) serve_call_submit(call);
}

void serve_get_stats(const serve_request *request) {
    serve_call_submit(serve_call_new(request->server, request->client, ENGINE_ASK_STATS, serve_call_reply_json));
}

static void reply_stopping(serve_call *call) {
    call->request.reply.count = 0;
    base_bytes_add_string(&call->request.reply, "{\"stopping\":true}");
    serve_call_reply_json(call);
}

void serve_post_stop(const serve_request *request) {
    serve_call_submit(serve_call_new(request->server, request->client, ENGINE_ASK_STOP, reply_stopping));
}
