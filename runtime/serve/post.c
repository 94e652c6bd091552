/* POST /v1/events. */
#include <inttypes.h>
#include <poll.h>

#include <event2/buffer.h>

#include "io/values/text.h"
#include "serve/routes.h"

enum { QUICKLY_READ_BYTES = 8 << 10 };

typedef struct {
    io_body_form form;
    struct evbuffer *body;
    size_t accepted;
} post;

static void reply_accepted(serve_call *call) {
    engine_request *request = &call->request;
    post *posted = call->context;
    request->reply.count = 0;
    base_bytes_printf(&request->reply, "{\"accepted\":%zu,\"events\":%" PRIu64, posted->accepted, request->events);
    if (*request->error.message) {
        base_bytes_add_string(&request->reply, ",\"warning\":");
        serve_write_message(&request->reply, request->error.message);
    }
    base_bytes_add_string(&request->reply, "}");
    serve_call_reply_json(call);
    if (posted->body) evbuffer_free(posted->body);
    free(posted);
}

static void parse_and_submit(serve_call *call) {
    engine_request *request = &call->request;
    post *posted = call->context;
    size_t length = evbuffer_get_length(posted->body);
    base_text body = {length ? serve_allocated(evbuffer_pullup(posted->body, -1)) : "", length};
    io_options reading = engine_post_options(call->server->engine);
    remo_status status = io_read_body(body, &reading, &posted->form, &request->block, &request->line, &request->error);
    evbuffer_free(posted->body);
    posted->body = NULL;
    posted->accepted = request->block.count;
    if (status)
        serve_call_return(call, ENGINE_BAD_REQUEST);
    else
        serve_call_submit(call);
}

void serve_parse_bodies(serve_server *server) {
    while (!server->bodies.closed) {
        poll(&(struct pollfd){.fd = server->bodies.descriptor, .events = POLLIN}, 1, -1);
        serve_mailbox_drain(&server->bodies, parse_and_submit);
    }
}

static const char *kept_parameter(serve_call *call, const serve_request *request, const char *name) {
    const char *value = serve_target_parameter(&request->target, name);
    return value ? serve_call_keep(call, io_text_of(value)).bytes : NULL;
}

static remo_status read_form(serve_call *call, const serve_request *request, io_body_form *form) {
    const char *header = serve_target_parameter(&request->target, "header");
    form->format = kept_parameter(call, request, "format");
    form->columns = kept_parameter(call, request, "columns");
    if (!header)
        form->header = IO_HEADER_DETECT;
    else if (!*header || io_text_among(io_text_of(header), "true yes 1"))
        form->header = IO_HEADER_PRESENT;
    else if (io_text_among(io_text_of(header), "false no 0"))
        form->header = IO_HEADER_ABSENT;
    else
        return base_fail(&call->request.error, REMO_WRONG_CALL, "`header` must be true or false, not `%.200s`", header);
    return REMO_OK;
}

void serve_post_events(const serve_request *request) {
    serve_call *call = serve_call_new(request->server, request->client, ENGINE_ASK_POST, reply_accepted);
    post *posted = call->context = base_alloc(1, sizeof *posted);
    posted->body = serve_connection_take_body(request->client);
    if (read_form(call, request, &posted->form))
        serve_call_return(call, ENGINE_BAD_REQUEST);
    else if (evbuffer_get_length(posted->body) <= QUICKLY_READ_BYTES)
        parse_and_submit(call);
    else
        serve_mailbox_put(&request->server->bodies, call);
}
