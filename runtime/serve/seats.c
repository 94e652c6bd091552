/* The job's side of joining; join.c is the newcomer's. */
#include <inttypes.h>

#include "serve/hex.h"
#include "serve/limits.h"
#include "serve/routes.h"

void serve_get_join(const serve_request *request) {
    const serve_server *server = request->server;
    json_t *arguments = serve_allocated(json_array());
    for (size_t i = 0; i < server->options.argument_count; i++)
        json_array_append_new(arguments, json_string(server->options.arguments[i]));
    json_t *job =
        json_pack("{ss ss sO}", "version", REMO_VERSION, "directory", server->directory, "arguments", arguments);
    if (job && json_array_size(arguments) == server->options.argument_count) {
        char *text = serve_allocated(json_dumps(job, JSON_COMPACT));
        base_bytes json = {0};
        base_bytes_add_string(&json, text);
        serve_reply_json(request->client, SERVE_OK, &json);
        free(json.items);
        free(text);
    } else {
        serve_reply_error(request->client, SERVE_CONFLICT,
                          "the job's folder or one of its arguments is not UTF-8, so it cannot be joined");
    }
    json_decref(job);
    json_decref(arguments);
}

static void forget(void *call) { serve_call_submit(call); }

static void invite(serve_call *call) {
    if (serve_call_reply_if_refused(call)) return;
    serve_call *on_leaving = serve_call_new(call->server, NULL, ENGINE_ASK_FORGET, NULL);
    on_leaving->request.ticket = call->request.ticket;
    on_leaving->request.seat = call->request.seat;
    serve_stream lifeline = {SERVE_LIFELINE, SERVE_JSON_TYPE, NULL, forget, on_leaving};
    if (!serve_connection_stream(call->client, &lifeline)) return;

    base_text reply = {call->request.reply.items, call->request.reply.count};
    engine_invitation invitation;
    memcpy(&invitation, reply.bytes, sizeof invitation);
    base_bytes line = {0};
    base_bytes_printf(&line, "{\"seat\":%u,\"seats\":%u,\"card\":\"", invitation.seat, invitation.seats);
    serve_hex_write(&line, io_text_after(reply, sizeof invitation));
    base_bytes_add_string(&line, "\"}\n");
    serve_connection_send(call->client, (base_text){line.items, line.count});
    free(line.items);
}

void serve_post_join(const serve_request *request) {
    const char *fingerprint, *digits;
    json_int_t group;
    base_bytes card = {0};
    char own[24];
    snprintf(own, sizeof own, "%016" PRIx64, request->server->options.fingerprint);
    if (json_unpack(request->json, "{ss ss sI}", "fingerprint", &fingerprint, "card", &digits, "group", &group) != 0 ||
        !serve_hex_read(&card, io_text_of(digits)) || !card.count || group < 1 || group > SERVE_LAUNCHED_NEWCOMERS) {
        serve_reply_error(request->client, SERVE_BAD_REQUEST,
                          "a newcomer gives its `fingerprint` and `card` in hexadecimal, and a `group` from 1 to %d",
                          SERVE_LAUNCHED_NEWCOMERS);
    } else if (strcmp(fingerprint, own) != 0) {
        serve_reply_error(request->client, SERVE_CONFLICT,
                          "the newcomer's build of Remo or its programs differ from the job's: its fingerprint is "
                          "%.32s, and the job's is %s",
                          fingerprint, own);
    } else {
        serve_call *call = serve_call_new(request->server, request->client, ENGINE_ASK_SEAT, invite);
        call->request.card = serve_call_keep(call, (base_text){card.items, card.count});
        call->request.count = (uint32_t)group;
        serve_call_submit(call);
    }
    free(card.items);
}
