/* Accepts connections, hands on their requests, and closes them. */
#include <stdio.h>
#include <time.h>

#include <event2/listener.h>

#include "serve/connection_state.h"
#include "serve/limits.h"
#include "serve/reply.h"

void *serve_allocated(void *made) {
    if (made) return made;
    fputs("remo: the HTTP server is out of memory\n", stderr);
    abort();
}

void serve_client_release_bytes(serve_connection *client) {
    client->all->traffic.held_bytes -= client->received;
    client->received = 0;
}

void serve_client_uncount(serve_connection *client) {
    client->all->traffic.connections -= client->counted;
    client->counted = false;
}

void serve_client_destroy(serve_connection *client) {
    serve_client_release_bytes(client);
    serve_client_uncount(client);
    TAILQ_REMOVE(&client->all->by_age, client, link);
    event_free(client->deadline);
    event_free(client->before_read);
    free(client->head.items);
    free(client);
}

static void note_closed(struct evhttp_connection *http, void *context) {
    (void)http;
    serve_connection *client = context;
    evbuffer_remove_cb(bufferevent_get_input(client->socket), serve_client_watch_input, client);
    client->all->by_descriptor.items[client->descriptor] = NULL;
    /* libevent cuts an unfinished request loose if the client left, and frees it otherwise. */
    if (client->request && !evhttp_request_get_connection(client->request)) evhttp_request_free(client->request);
    client->request = NULL;
    client->socket = NULL;
    event_del(client->deadline);
    event_del(client->before_read);
    if (client->phase == OWED_REPLY) return;
    if (client->stream.gone) client->stream.gone(client->stream.context);
    serve_client_destroy(client);
}

void serve_client_drop(serve_connection *client) { evhttp_connection_free(client->http); }

/* For when libevent is in the middle of something with it. */
void serve_client_drop_soon(serve_connection *client) {
    bufferevent_disable(client->socket, EV_READ | EV_WRITE);
    if (client->phase != OWED_REPLY) client->phase = CLOSING;
    event_active(client->deadline, EV_TIMEOUT, 0);
}

static void drop_at_deadline(evutil_socket_t descriptor, short what, void *client) {
    (void)descriptor, (void)what;
    serve_client_drop(client);
}

/* Those who have shown no right to be here go first, so that they cannot keep others out. */
static void make_room_for(serve_connection *newcomer) {
    serve_connections *all = newcomer->all;
    serve_connection *next;
    for (serve_connection *other = TAILQ_FIRST(&all->by_age); other != newcomer; other = next) {
        if (all->traffic.connections <= SERVE_CONNECTIONS) return;
        next = TAILQ_NEXT(other, link);
        if (!other->trusted && other->socket && other->counted) serve_client_drop(other);
    }
    if (all->traffic.connections > SERVE_CONNECTIONS)
        serve_client_refuse(newcomer, SERVE_UNAVAILABLE, "the job already has 512 connections; try again shortly");
}

/* libevent has now made its connection, which is the argument of the callbacks; none are set if that failed. */
static bool adopt(serve_connection *client) {
    serve_connections *all = client->all;
    void *http;
    bufferevent_getcb(client->socket, NULL, NULL, NULL, &http);
    bufferevent_decref(client->socket);
    if (!http) {
        serve_client_destroy(client);
        return false;
    }
    client->http = http;
    client->descriptor = bufferevent_getfd(client->socket);
    while (all->by_descriptor.count <= (size_t)client->descriptor) BASE_PUSH(all->by_descriptor, NULL);
    all->by_descriptor.items[client->descriptor] = client;
    client->counted = true;
    all->traffic.connections++;
    evhttp_connection_set_closecb(client->http, note_closed, client);
    evbuffer_add_cb(bufferevent_get_input(client->socket), serve_client_watch_input, client);
    bufferevent_set_timeouts(client->socket, NULL, &all->idle_time);
    event_add(client->deadline, &all->unauthorized_time);
    serve_client_await_head(client);
    return true;
}

/* Runs after libevent has set the connection up for a request, and before it reads any of it. */
static void prepare_to_read(evutil_socket_t descriptor, short what, void *context) {
    (void)descriptor, (void)what;
    serve_connection *client = context;
    if (client->phase != ACCEPTED)
        serve_client_take_in(client, 0);
    else if (adopt(client))
        make_room_for(client);
}

static struct bufferevent *accept_client(struct event_base *loop, void *context) {
    serve_connection *client = base_alloc(1, sizeof *client);
    client->all = context;
    client->socket = serve_allocated(bufferevent_socket_new(loop, -1, BEV_OPT_CLOSE_ON_FREE));
    client->deadline = serve_allocated(evtimer_new(loop, drop_at_deadline, client));
    client->before_read = serve_allocated(evtimer_new(loop, prepare_to_read, client));
    TAILQ_INSERT_TAIL(&client->all->by_age, client, link);
    bufferevent_incref(client->socket);
    event_active(client->before_read, EV_TIMEOUT, 0);
    return client->socket;
}

static void note_sent(struct evhttp_request *request, void *context) {
    (void)request;
    serve_connection *client = context;
    serve_client_await_head(client);
    if (evbuffer_get_length(bufferevent_get_input(client->socket))) event_active(client->before_read, EV_TIMEOUT, 0);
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
        serve_reply_error(client, SERVE_TOO_LARGE, "%s", SERVE_BODY_TOO_LARGE);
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
                               .unauthorized_time = serve_timeval(BASE_MIN(idle_seconds, SERVE_UNAUTHORIZED_SECONDS))};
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
        if (client->phase == ACCEPTED ? adopt(client) : client->socket != NULL) serve_client_drop(client);
    }
}

void serve_connections_free(serve_connections *all) {
    evhttp_free(all->http);
    evbuffer_free(all->piece);
    free(all->by_descriptor.items);
    free(all);
}

serve_traffic serve_connections_traffic(const serve_connections *all) { return all->traffic; }
