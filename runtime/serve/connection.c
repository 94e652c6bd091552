/* libevent 2.1 tells of a request only when all of it is in memory, and of a connection not at all. So each gets its
 * bufferevent from here, and the bytes are watched as they arrive, before libevent parses them. */
#include "serve/connection.h"

#include <inttypes.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <sys/queue.h>
#include <sys/socket.h>
#include <unistd.h>

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/listener.h>

#include "serve/head.h"
#include "serve/limits.h"
#include "serve/reply.h"

/* What may come beyond a request: the start of the next, and the framing of chunks. */
enum { READ_AHEAD_BYTES = 32 << 10, FRAMING_BYTES = SERVE_BODY_BYTES / 8 };

typedef enum { ACCEPTED, AWAITING_HEAD, READING_BODY, OWED_REPLY, STREAMING, SENDING, REFUSED, DOOMED } phase;

struct serve_connection {
    serve_connections *all;
    TAILQ_ENTRY(serve_connection) link;
    struct bufferevent *socket; /* NULL once the client has gone */
    struct evhttp_connection *http;
    struct evhttp_request *request; /* while owed a reply or streaming */
    struct event *deadline, *chore;
    int descriptor;

    phase phase;
    bool trusted;    /* it has made an authorized request */
    bool authorized; /* this one is */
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
    struct timeval idle_time, stranger_time;
    serve_traffic traffic;
};

void *serve_allocated(void *made) {
    if (made) return made;
    fputs("remo: the HTTP server is out of memory\n", stderr);
    abort();
}

static void release_bytes(serve_connection *client) {
    client->all->traffic.held_bytes -= client->received;
    client->received = 0;
}

static void uncount(serve_connection *client) {
    client->all->traffic.connections -= client->counted;
    client->counted = false;
}

static void destroy(serve_connection *client) {
    release_bytes(client);
    uncount(client);
    TAILQ_REMOVE(&client->all->by_age, client, link);
    event_free(client->deadline);
    event_free(client->chore);
    free(client->head.items);
    free(client);
}

static void watch_input(struct evbuffer *input, const struct evbuffer_cb_info *change, void *context);

static void note_closed(struct evhttp_connection *http, void *context) {
    (void)http;
    serve_connection *client = context;
    evbuffer_remove_cb(bufferevent_get_input(client->socket), watch_input, client);
    client->all->by_descriptor.items[client->descriptor] = NULL;
    /* libevent cuts an unfinished request loose if the client left, and frees it otherwise. */
    if (client->request && !evhttp_request_get_connection(client->request)) evhttp_request_free(client->request);
    client->request = NULL;
    client->socket = NULL;
    event_del(client->deadline);
    event_del(client->chore);
    if (client->phase == OWED_REPLY) return;
    if (client->stream.gone) client->stream.gone(client->stream.context);
    destroy(client);
}

static void drop(serve_connection *client) { evhttp_connection_free(client->http); }

/* For when libevent is in the middle of something with it. */
static void drop_soon(serve_connection *client) {
    bufferevent_disable(client->socket, EV_READ | EV_WRITE);
    if (client->phase != OWED_REPLY) client->phase = DOOMED;
    event_active(client->deadline, EV_TIMEOUT, 0);
}

static void drop_at_deadline(evutil_socket_t descriptor, short what, void *client) {
    (void)descriptor, (void)what;
    drop(client);
}

static void discard_input(struct bufferevent *socket, void *unused) {
    (void)unused;
    evbuffer_drain(bufferevent_get_input(socket), SIZE_MAX);
}

static void finish_refusing(struct bufferevent *socket, void *unused) {
    (void)unused;
    shutdown(bufferevent_getfd(socket), SHUT_WR);
    bufferevent_enable(socket, EV_READ);
}

static void drop_refused(struct bufferevent *socket, short what, void *client) {
    (void)socket, (void)what;
    drop(client);
}

/* Takes the connection from libevent's parser. Closing at once would reset it, and lose the reason on the way. */
static void refuse(serve_connection *client, int status, const char *reason) {
    base_bytes response = {0};
    serve_write_refusal(&response, status, reason);
    client->phase = REFUSED;
    client->trusted = false;
    client->all->traffic.refusals++;
    bufferevent_setcb(client->socket, discard_input, finish_refusing, drop_refused, client);
    bufferevent_write(client->socket, response.items, response.count);
    bufferevent_disable(client->socket, EV_READ);
    bufferevent_enable(client->socket, EV_WRITE);
    event_add(client->deadline, &client->all->stranger_time);
    free(response.items);
}

/* Many clients hold a body back until its head is acknowledged, which TCP would put off for 40 ms. */
static void acknowledge_now(const serve_connection *client) {
    setsockopt(client->descriptor, IPPROTO_TCP, TCP_QUICKACK, &(int){1}, sizeof(int));
}

static const char body_too_large[] = "a body holds at most 16 MiB; send it in parts";

static void judge_head(serve_connection *client, base_text text) {
    serve_head head = serve_head_read(text);
    client->authorized = !head.fault && serve_token_admits(client->all->token, head.authorization);
    if (head.fault) {
        refuse(client, SERVE_BAD_REQUEST, head.fault);
    } else if (!client->authorized && (head.chunked || head.body_bytes)) {
        refuse(client, SERVE_UNAUTHORIZED, SERVE_TOKEN_NEEDED);
    } else if (head.body_bytes > SERVE_BODY_BYTES) {
        refuse(client, SERVE_TOO_LARGE, body_too_large);
    } else {
        client->phase = READING_BODY;
        client->allowed += head.chunked ? SERVE_BODY_BYTES + FRAMING_BYTES : head.body_bytes;
        client->trusted |= client->authorized;
        if (client->received == text.length && (head.chunked || head.body_bytes)) acknowledge_now(client);
        if (client->authorized) event_add(client->deadline, &client->all->idle_time);
    }
}

/* Keeps a copy, since libevent takes each line away as it comes. */
static void gather_head(serve_connection *client, struct evbuffer *input, size_t fresh) {
    base_bytes *head = &client->head;
    size_t searched = head->count, wanted = BASE_MIN(fresh, SERVE_HEAD_BYTES - searched);
    struct evbuffer_ptr start;
    evbuffer_ptr_set(input, &start, evbuffer_get_length(input) - fresh, EVBUFFER_PTR_SET);
    evbuffer_copyout_from(input, &start, base_bytes_room(head, wanted), wanted);
    head->count += wanted;
    size_t length = serve_head_length((base_text){head->items, head->count}, searched);
    if (length)
        judge_head(client, (base_text){head->items, length});
    else if (head->count == SERVE_HEAD_BYTES)
        refuse(client, SERVE_HEAD_TOO_LARGE, "the request line and headers hold at most 32 KiB");
}

/* `fresh` bytes have come at the end of the input. */
static void take_in(serve_connection *client, size_t fresh) {
    struct evbuffer *input = bufferevent_get_input(client->socket);
    serve_traffic *traffic = &client->all->traffic;
    if (client->phase == AWAITING_HEAD && !client->received) fresh = evbuffer_get_length(input); /* with read-ahead */
    if (!fresh || client->phase == REFUSED || client->phase == DOOMED) return;
    client->received += fresh;
    traffic->held_bytes += fresh;
    if (client->phase == AWAITING_HEAD) {
        gather_head(client, input, fresh);
    } else if (client->phase != READING_BODY) {
        if (evbuffer_get_length(input) > READ_AHEAD_BYTES) drop_soon(client);
    } else if (client->received > client->allowed) {
        refuse(client, SERVE_TOO_LARGE, body_too_large);
    } else if (traffic->held_bytes > SERVE_HELD_BYTES && client->received > SERVE_SMALL_BYTES) {
        refuse(client, SERVE_UNAVAILABLE, "requests without an answer already hold 128 MiB; try again shortly");
    }
}

static void watch_input(struct evbuffer *input, const struct evbuffer_cb_info *change, void *context) {
    (void)input;
    if (change->n_added) take_in(context, change->n_added);
}

static void await_head(serve_connection *client) {
    release_bytes(client);
    client->phase = AWAITING_HEAD;
    client->authorized = false;
    client->head.count = 0;
    client->allowed = SERVE_HEAD_BYTES + READ_AHEAD_BYTES;
    if (client->trusted) event_add(client->deadline, &client->all->idle_time);
}

/* Those who have shown no right to be here go first, so that they cannot keep others out. */
static void make_room_for(serve_connection *newcomer) {
    serve_connections *all = newcomer->all;
    serve_connection *next;
    for (serve_connection *other = TAILQ_FIRST(&all->by_age); other != newcomer; other = next) {
        if (all->traffic.connections <= SERVE_CONNECTIONS) return;
        next = TAILQ_NEXT(other, link);
        if (!other->trusted && other->socket && other->counted) drop(other);
    }
    if (all->traffic.connections > SERVE_CONNECTIONS)
        refuse(newcomer, SERVE_UNAVAILABLE, "the job already has 512 connections; try again shortly");
}

/* libevent has now made its connection, which is the argument of the callbacks; none are set if that failed. */
static bool adopt(serve_connection *client) {
    serve_connections *all = client->all;
    void *http;
    bufferevent_getcb(client->socket, NULL, NULL, NULL, &http);
    bufferevent_decref(client->socket);
    if (!http) {
        destroy(client);
        return false;
    }
    client->http = http;
    client->descriptor = bufferevent_getfd(client->socket);
    while (all->by_descriptor.count <= (size_t)client->descriptor) BASE_PUSH(all->by_descriptor, NULL);
    all->by_descriptor.items[client->descriptor] = client;
    client->counted = true;
    all->traffic.connections++;
    evhttp_connection_set_closecb(client->http, note_closed, client);
    evbuffer_add_cb(bufferevent_get_input(client->socket), watch_input, client);
    bufferevent_set_timeouts(client->socket, NULL, &all->idle_time);
    event_add(client->deadline, &all->stranger_time);
    await_head(client);
    return true;
}

/* Runs after libevent has set the connection up for a request, and before it reads any of it. */
static void do_chore(evutil_socket_t descriptor, short what, void *context) {
    (void)descriptor, (void)what;
    serve_connection *client = context;
    if (client->phase != ACCEPTED)
        take_in(client, 0);
    else if (adopt(client))
        make_room_for(client);
}

static struct bufferevent *accept_client(struct event_base *loop, void *context) {
    serve_connection *client = base_alloc(1, sizeof *client);
    client->all = context;
    client->socket = serve_allocated(bufferevent_socket_new(loop, -1, BEV_OPT_CLOSE_ON_FREE));
    client->deadline = serve_allocated(evtimer_new(loop, drop_at_deadline, client));
    client->chore = serve_allocated(evtimer_new(loop, do_chore, client));
    TAILQ_INSERT_TAIL(&client->all->by_age, client, link);
    bufferevent_incref(client->socket);
    event_active(client->chore, EV_TIMEOUT, 0);
    return client->socket;
}

static void note_sent(struct evhttp_request *request, void *context) {
    (void)request;
    serve_connection *client = context;
    await_head(client);
    if (evbuffer_get_length(bufferevent_get_input(client->socket))) event_active(client->chore, EV_TIMEOUT, 0);
}

static void take_request(struct evhttp_request *request, void *context) {
    serve_connections *all = context;
    struct bufferevent *socket = evhttp_connection_get_bufferevent(evhttp_request_get_connection(request));
    serve_connection *client = all->by_descriptor.items[bufferevent_getfd(socket)];
    bool was_judged = client->phase == READING_BODY; /* or else libevent saw the head end sooner, at a zero byte */
    client->phase = OWED_REPLY;
    client->request = request;
    all->traffic.requests++;
    if (client->trusted) event_del(client->deadline);
    evhttp_request_set_on_complete_cb(request, note_sent, client);
    if (!was_judged) {
        serve_connection_add_header(client, "Connection", "close");
        serve_reply_error(client, SERVE_BAD_REQUEST, "the headers are malformed");
    } else if (evbuffer_get_length(evhttp_request_get_input_buffer(request)) > SERVE_BODY_BYTES) {
        serve_reply_error(client, SERVE_TOO_LARGE, "%s", body_too_large);
    } else {
        all->dispatch(all->context, client, request, client->authorized);
    }
}

/* Out of descriptors, the listener stays readable; without a pause the thread would spin. */
static void pause_accepting(struct evconnlistener *listener, void *unused) {
    (void)listener, (void)unused;
    nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
}

serve_connections *serve_connections_open(struct event_base *loop, int descriptor, const serve_token *token,
                                          serve_dispatch *dispatch, void *context) {
    serve_connections *all = base_alloc(1, sizeof *all);
    double idle_seconds = serve_seconds_from("REMO_IDLE_SECONDS", SERVE_IDLE_SECONDS);
    *all = (serve_connections){.http = serve_allocated(evhttp_new(loop)),
                               .listener = serve_allocated(evconnlistener_new(
                                   loop, NULL, NULL, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, 0, descriptor)),
                               .piece = serve_allocated(evbuffer_new()),
                               .token = token,
                               .dispatch = dispatch,
                               .context = context,
                               .idle_time = serve_timeval(idle_seconds),
                               .stranger_time = serve_timeval(BASE_MIN(idle_seconds, SERVE_STRANGER_SECONDS))};
    TAILQ_INIT(&all->by_age);
    serve_allocated(evhttp_bind_listener(all->http, all->listener));
    evconnlistener_set_error_cb(all->listener, pause_accepting);
    evhttp_set_allowed_methods(all->http, UINT16_MAX & ~EVHTTP_REQ_CONNECT); /* the routes say which they take */
    evhttp_set_max_headers_size(all->http, SERVE_HEAD_BYTES);
    evhttp_set_bevcb(all->http, accept_client, all);
    evhttp_set_gencb(all->http, take_request, all);
    return all;
}

void serve_connections_stop_accepting(serve_connections *all) { evconnlistener_disable(all->listener); }

bool serve_connections_busy(const serve_connections *all) {
    const serve_connection *client;
    TAILQ_FOREACH(client, &all->by_age, link)
        if (client->counted && client->phase >= OWED_REPLY && client->phase <= SENDING) return true;
    return false;
}

void serve_connections_drop_all(serve_connections *all) {
    serve_connection *next;
    for (serve_connection *client = TAILQ_FIRST(&all->by_age); client; client = next) {
        next = TAILQ_NEXT(client, link);
        if (client->phase == ACCEPTED ? adopt(client) : client->socket != NULL) drop(client);
    }
}

void serve_connections_free(serve_connections *all) {
    evhttp_free(all->http);
    evbuffer_free(all->piece);
    free(all->by_descriptor.items);
    free(all);
}

serve_traffic serve_connections_traffic(const serve_connections *all) { return all->traffic; }

base_text serve_connection_body(serve_connection *client) {
    struct evbuffer *body = evhttp_request_get_input_buffer(client->request);
    size_t length = evbuffer_get_length(body);
    return (base_text){length ? serve_allocated(evbuffer_pullup(body, -1)) : "", length};
}

struct evbuffer *serve_connection_take_body(serve_connection *client) {
    struct evbuffer *body = serve_allocated(evbuffer_new());
    evbuffer_add_buffer(body, evhttp_request_get_input_buffer(client->request));
    return body;
}

void serve_connection_add_header(serve_connection *client, const char *name, const char *value) {
    if (client->request) evhttp_add_header(evhttp_request_get_output_headers(client->request), name, value);
}

void serve_connection_add_count(serve_connection *client, const char *name, uint64_t value) {
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRIu64, value);
    serve_connection_add_header(client, name, digits);
}

static void describe_reply(serve_connection *client, const char *type) {
    serve_connection_add_header(client, "Content-Type", type);
    serve_connection_add_header(client, "X-Content-Type-Options", "nosniff");
    serve_connection_add_header(client, "Cache-Control", "no-store");
    evbuffer_drain(evhttp_request_get_input_buffer(client->request), SIZE_MAX);
    release_bytes(client);
}

void serve_connection_reply(serve_connection *client, int status, const char *type, base_text body) {
    struct evhttp_request *request = client->request;
    if (!request) {
        destroy(client);
        return;
    }
    describe_reply(client, type);
    if (evhttp_request_get_command(request) != EVHTTP_REQ_HEAD)
        evbuffer_add(evhttp_request_get_output_buffer(request), body.bytes, body.length);
    client->phase = SENDING;
    client->request = NULL;
    evhttp_send_reply(request, status, serve_status_phrase(status), NULL);
    /* Further requests wait in the kernel, and a client that has closed only its sending side still gets this. */
    bufferevent_disable(client->socket, EV_READ);
}

bool serve_connection_stream(serve_connection *client, const serve_stream *stream) {
    if (!client->request) {
        stream->gone(stream->context);
        destroy(client);
        return false;
    }
    describe_reply(client, stream->type);
    client->phase = STREAMING;
    client->stream = *stream;
    if (stream->kind == SERVE_LIFELINE) uncount(client);
    if (stream->kind != SERVE_DOWNLOAD) serve_connection_add_header(client, "Connection", "close");
    evhttp_send_reply_start(client->request, SERVE_OK, serve_status_phrase(SERVE_OK));
    return true;
}

static void note_drained(struct evhttp_connection *http, void *context) {
    (void)http;
    serve_connection *client = context;
    if (client->stream.drained) client->stream.drained(client->stream.context);
}

void serve_connection_send(serve_connection *client, base_text piece) {
    evbuffer_add(client->all->piece, piece.bytes, piece.length);
    evhttp_send_reply_chunk_with_cb(client->request, client->all->piece, note_drained, client);
    if (client->stream.kind == SERVE_DOWNLOAD) bufferevent_disable(client->socket, EV_READ);
}

void serve_connection_end_stream(serve_connection *client) {
    struct evhttp_request *request = client->request;
    client->phase = SENDING;
    client->request = NULL;
    client->stream = (serve_stream){0};
    evhttp_send_reply_end(request);
}

void serve_connection_break_stream(serve_connection *client) {
    client->stream = (serve_stream){0};
    drop_soon(client);
}
