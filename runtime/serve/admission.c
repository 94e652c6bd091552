/* Holds a request to the limits as its bytes arrive, before libevent parses them. libevent 2.1 itself tells of a
 * request only when all of it is in memory, and of a connection not at all; so each gets its bufferevent from
 * connection.c. */
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include "serve/connection_state.h"
#include "serve/head.h"
#include "serve/limits.h"
#include "serve/reply.h"

/* What may come beyond a request: the start of the next, and the framing of chunks. */
enum { READ_AHEAD_BYTES = 32 << 10, FRAMING_BYTES = SERVE_BODY_BYTES / 8 };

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
    serve_client_drop(client);
}

/* Takes the connection from libevent's parser. Closing at once would reset it, and lose the reason on the way. */
void serve_client_refuse(serve_connection *client, int status, const char *reason) {
    base_bytes response = {0};
    serve_write_refusal(&response, status, reason);
    client->phase = REFUSED;
    client->trusted = false;
    client->all->traffic.refusals++;
    bufferevent_setcb(client->socket, discard_input, finish_refusing, drop_refused, client);
    bufferevent_write(client->socket, response.items, response.count);
    bufferevent_disable(client->socket, EV_READ);
    bufferevent_enable(client->socket, EV_WRITE);
    event_add(client->deadline, &client->all->unauthorized_time);
    free(response.items);
}

/* Many clients hold a body back until its head is acknowledged, which TCP would put off for 40 ms. */
static void acknowledge_now(const serve_connection *client) {
    setsockopt(client->descriptor, IPPROTO_TCP, TCP_QUICKACK, &(int){1}, sizeof(int));
}

static void judge_head(serve_connection *client, base_text text) {
    serve_head head = serve_head_read(text);
    client->authorized = !head.fault && serve_token_admits(client->all->token, head.authorization);
    if (head.fault) {
        serve_client_refuse(client, SERVE_BAD_REQUEST, head.fault);
    } else if (!client->authorized && (head.chunked || head.body_bytes)) {
        serve_client_refuse(client, SERVE_UNAUTHORIZED, SERVE_TOKEN_NEEDED);
    } else if (head.body_bytes > SERVE_BODY_BYTES) {
        serve_client_refuse(client, SERVE_TOO_LARGE, SERVE_BODY_TOO_LARGE);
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
        serve_client_refuse(client, SERVE_HEAD_TOO_LARGE, "the request line and headers hold at most 32 KiB");
}

/* `fresh` bytes have come at the end of the input. */
void serve_client_take_in(serve_connection *client, size_t fresh) {
    struct evbuffer *input = bufferevent_get_input(client->socket);
    serve_traffic *traffic = &client->all->traffic;
    if (client->phase == AWAITING_HEAD && !client->received) fresh = evbuffer_get_length(input); /* with read-ahead */
    if (!fresh || client->phase == REFUSED || client->phase == CLOSING) return;
    client->received += fresh;
    traffic->held_bytes += fresh;
    if (client->phase == AWAITING_HEAD) {
        gather_head(client, input, fresh);
    } else if (client->phase != READING_BODY) {
        if (evbuffer_get_length(input) > READ_AHEAD_BYTES) serve_client_drop_soon(client);
    } else if (client->received > client->allowed) {
        serve_client_refuse(client, SERVE_TOO_LARGE, SERVE_BODY_TOO_LARGE);
    } else if (traffic->held_bytes > SERVE_HELD_BYTES && client->received > SERVE_SMALL_BYTES) {
        serve_client_refuse(client, SERVE_UNAVAILABLE,
                            "requests without an answer already hold 128 MiB; try again shortly");
    }
}

void serve_client_watch_input(struct evbuffer *input, const struct evbuffer_cb_info *change, void *context) {
    (void)input;
    if (change->n_added) serve_client_take_in(context, change->n_added);
}

void serve_client_await_head(serve_connection *client) {
    serve_client_release_bytes(client);
    client->phase = AWAITING_HEAD;
    client->authorized = false;
    client->head.count = 0;
    client->allowed = SERVE_HEAD_BYTES + READ_AHEAD_BYTES;
    if (client->trusted) event_add(client->deadline, &client->all->idle_time);
}
