#include "serve/call.h"

#include "serve/reply.h"
#include "serve/state.h"

static void send_back(engine_request *request) {
    serve_call *call = (serve_call *)request;
    serve_mailbox_put(&call->server->replies, call);
}

serve_call *serve_call_new(serve_server *server, serve_connection *client, engine_ask ask, serve_finish *finish) {
    serve_call *call = base_alloc(1, sizeof *call);
    call->request.ask = ask;
    call->request.done = send_back;
    call->server = server;
    call->client = client;
    call->finish = finish;
    return call;
}

void serve_call_free(serve_call *call) {
    for (size_t i = 0; i < call->kept.count; i++) free(call->kept.items[i]);
    free(call->kept.items);
    free(call->request.reply.items);
    io_block_free(&call->request.block);
    free(call);
}

base_text serve_call_keep(serve_call *call, base_text text) {
    if (!text.bytes) return text;
    char *copy = base_copy_text(text.bytes, text.length);
    BASE_PUSH(call->kept, copy);
    return (base_text){copy, text.length};
}

void serve_call_submit(serve_call *call) { serve_mailbox_put(&call->server->requests, call); }

void serve_call_return(serve_call *call, engine_verdict verdict) {
    call->request.verdict = verdict;
    send_back(&call->request);
}

int serve_status_of(engine_verdict verdict) {
    switch (verdict) {
    case ENGINE_DONE: return SERVE_OK;
    case ENGINE_BAD_REQUEST: return SERVE_BAD_REQUEST;
    case ENGINE_NOT_FOUND: return SERVE_NOT_FOUND;
    case ENGINE_CONFLICT: return SERVE_CONFLICT;
    case ENGINE_NO_ROOM: return SERVE_NO_ROOM;
    case ENGINE_ENDING: break;
    }
    return SERVE_UNAVAILABLE;
}

bool serve_call_reply_if_refused(serve_call *call) {
    const engine_request *request = &call->request;
    if (request->verdict == ENGINE_DONE) return false;
    serve_reply_error_at(call->client, serve_status_of(request->verdict), request->error.message, request->line);
    return true;
}

void serve_call_reply_json(serve_call *call) {
    if (!serve_call_reply_if_refused(call)) serve_reply_json(call->client, SERVE_OK, &call->request.reply);
}

serve_gauges serve_call_gauges(const serve_call *call) {
    const base_bytes *reply = &call->request.reply;
    const engine_gauges *job = (const engine_gauges *)reply->items;
    return (serve_gauges){job, (const engine_rank_gauges *)(job + 1),
                          (reply->count - sizeof *job) / sizeof(engine_rank_gauges)};
}
