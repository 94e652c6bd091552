#include "net/ucx.h"

#include <sched.h>

#include "net/ucx_state.h"

enum { GREETING_BYTES = 1024 };

typedef struct {
    ucp_ep_h endpoint;
    ucp_rkey_h key;
    uint64_t released_address;
} fixed_peer;

typedef struct {
    ucx_transport ucx;
    fixed_peer *peers;
    uint32_t greeted;
} fixed_transport;

static void progress_once(void *transport) { ucp_worker_progress(((ucx_transport *)transport)->worker); }

static ucs_status_t await(ucx_transport *self, ucs_status_ptr_t request) {
    if (!UCS_PTR_IS_PTR(request)) return UCS_PTR_STATUS(request);
    ucs_status_t status;
    while ((status = ucp_request_check_status(request)) == UCS_INPROGRESS)
        if (!ucp_worker_progress(self->worker)) sched_yield();
    ucp_request_free(request);
    return status;
}

/* Sends are eager, so data is always at hand. It is copied out: UCX's receive buffers are large, and misaligned. */
static ucs_status_t on_batch(void *transport, const void *header, size_t header_length, void *data, size_t length,
                             const ucp_am_recv_param_t *details) {
    (void)header, (void)header_length, (void)details;
    net_port *receiver = ((net_transport *)transport)->net;
    if (receiver) net_arrive(receiver, data, length);
    return UCS_OK;
}

static ucs_status_t on_greeting(void *transport, const void *header, size_t header_length, void *data, size_t length,
                                const ucp_am_recv_param_t *details) {
    (void)header, (void)header_length, (void)data, (void)length, (void)details;
    ((fixed_transport *)transport)->greeted++;
    return UCS_OK;
}

static void on_sent(void *request, ucs_status_t status, void *transport) {
    ucx_checked(status, "send to a peer", &((net_transport *)transport)->error);
    ((net_transport *)transport)->unsent--;
    net_message_free(((ucx_request *)request)->message);
    ucp_request_free(request);
}

static ucp_request_param_t until_sent(net_transport *transport, uint32_t more_fields) {
    return (ucp_request_param_t){
        .op_attr_mask = UCP_OP_ATTR_FIELD_CALLBACK | UCP_OP_ATTR_FIELD_USER_DATA | more_fields,
        .cb.send = on_sent,
        .user_data = transport,
    };
}

static void free_when_sent(net_transport *transport, ucs_status_ptr_t request, net_message *message) {
    if (UCS_PTR_IS_PTR(request)) {
        ((ucx_request *)request)->message = message;
        transport->unsent++;
    } else {
        ucx_checked(UCS_PTR_STATUS(request), "send to a peer", &transport->error);
        net_message_free(message);
    }
}

static void ucx_send(net_transport *transport, uint32_t peer, net_message *message) {
    const fixed_peer *to = &((fixed_transport *)transport)->peers[peer];
    ucp_request_param_t how = until_sent(transport, UCP_OP_ATTR_FIELD_FLAGS);
    how.flags = UCP_AM_SEND_FLAG_EAGER;
    size_t bytes = net_message_wire_bytes(message);
    free_when_sent(transport, ucp_am_send_nbx(to->endpoint, UCX_BATCH_MESSAGE, NULL, 0, &message->header, bytes, &how),
                   message);
}

/* An add rather than a put: two puts may land in either order, and the older one would then stand for good. */
static void ucx_credit(net_transport *transport, uint32_t peer, net_lane lane, uint64_t bytes) {
    const fixed_peer *to = &((fixed_transport *)transport)->peers[peer];
    ucp_request_param_t how = until_sent(transport, UCP_OP_ATTR_FIELD_DATATYPE);
    how.datatype = ucp_dt_make_contig(sizeof bytes);
    uint64_t address = to->released_address + ((uint64_t)transport->rank * NET_LANES + lane) * sizeof bytes;
    net_message *operand = net_message_new(&transport->net->pool, 1);
    operand->words[0] = bytes;
    free_when_sent(transport,
                   ucp_atomic_op_nbx(to->endpoint, UCP_ATOMIC_OP_ADD, operand->words, 1, address, to->key, &how),
                   operand);
}

static ucx_route route_to(ucx_transport *ucx, uint32_t peer) {
    return (ucx_route){.endpoint = ((fixed_transport *)ucx)->peers[peer].endpoint};
}

static void ucx_close(net_transport *transport) {
    ucx_transport *self = (ucx_transport *)transport;
    fixed_peer *peers = ((fixed_transport *)transport)->peers;
    const ucp_request_param_t plainly = {0};
    base_error ignored; /* the run's outcome is already decided */
    await(self, ucp_worker_flush_nbx(self->worker, &plainly));
    while (self->gets)
        if (!ucp_worker_progress(self->worker)) sched_yield();
    while (self->views.count) net_ucx_windows.shut(transport, self->views.items[0]);
    for (uint32_t peer = 0; peer < transport->ranks; peer++)
        if (peers[peer].key) ucp_rkey_destroy(peers[peer].key);
    net_launcher_fence(progress_once, self, &ignored);
    for (uint32_t peer = 0; peer < transport->ranks; peer++)
        if (peers[peer].endpoint) await(self, ucp_ep_close_nbx(peers[peer].endpoint, &plainly));
    net_launcher_fence(progress_once, self, &ignored);
    net_ucx_stop(self);
    net_launcher_leave();
    free(peers);
    free(self);
}

static remo_status publish_credit_window(net_transport *transport, base_error *error) {
    net_window *window = net_ucx_windows.map(transport, (size_t)transport->ranks * NET_LANES);
    if (!window) return (*error = transport->error).status;
    transport->released = memset(window->words, 0, window->count * sizeof *window->words);
    return net_launcher_publish("remo.window", window->card, window->card_words * sizeof *window->card, error);
}

static remo_status publish_address(ucx_transport *self, base_error *error) {
    ucp_address_t *address;
    size_t length;
    if (ucx_checked(ucp_worker_get_address(self->worker, &address, &length), "name this rank", error))
        return error->status;
    remo_status status = net_launcher_publish("remo.address", address, length, error);
    ucp_worker_release_address(self->worker, address);
    return status;
}

static remo_status connect_peer(ucx_transport *self, const net_launcher *launcher, uint32_t rank, base_bytes *card,
                                base_error *error) {
    fixed_peer *peer = &((fixed_transport *)self)->peers[rank];
    if (net_launcher_look_up(launcher, rank, "remo.address", card, error)) return error->status;
    ucp_ep_params_t wanted = {.field_mask = UCP_EP_PARAM_FIELD_REMOTE_ADDRESS, .address = (void *)card->items};
    if (ucx_checked(ucp_ep_create(self->worker, &wanted, &peer->endpoint), "reach a peer (see UCX_TLS)", error) ||
        net_launcher_look_up(launcher, rank, "remo.window", card, error))
        return error->status;
    memcpy(&peer->released_address, card->items, sizeof peer->released_address);
    return ucx_checked(ucp_ep_rkey_unpack(peer->endpoint, card->items + sizeof peer->released_address, &peer->key),
                       "open a peer's credit window", error);
}

remo_status net_ucx_connect(const net_launcher *launcher, net_transport **transport, base_error *error) {
    fixed_transport *fixed = base_alloc(1, sizeof *fixed);
    ucx_transport *self = &fixed->ucx;
    *transport = &self->base;
    self->base = (net_transport){.rank = launcher->rank,
                                 .ranks = launcher->ranks,
                                 .send = ucx_send,
                                 .credit = ucx_credit,
                                 .progress = net_ucx_progress,
                                 .sleep = net_ucx_sleep,
                                 .close = ucx_close};
    self->route = route_to;
    fixed->peers = base_alloc(launcher->ranks, sizeof *fixed->peers);
    if (net_ucx_start(self, NULL, (ucx_handlers){on_batch, on_greeting}, error) ||
        publish_credit_window(&self->base, error) || publish_address(self, error) ||
        net_launcher_fence(progress_once, self, error))
        return error->status;

    base_bytes card = {0};
    remo_status status = REMO_OK;
    for (uint32_t step = 1; step < launcher->ranks && !status; step++)
        status = connect_peer(self, launcher, (launcher->rank + step) % launcher->ranks, &card, error);
    free(card.items);
    return status;
}

/* The first large message of a pair waits for a handshake; a greeting pays for it before the clock starts. */
remo_status net_ucx_meet(net_transport *transport, base_error *error) {
    ucx_transport *self = (ucx_transport *)transport;
    static const char greeting[GREETING_BYTES];
    const ucp_request_param_t how = {.op_attr_mask = UCP_OP_ATTR_FIELD_FLAGS, .flags = UCP_AM_SEND_FLAG_EAGER};
    for (uint32_t step = 1; step < transport->ranks; step++) {
        ucp_ep_h endpoint = route_to(self, (transport->rank + step) % transport->ranks).endpoint;
        if (ucx_checked(
                await(self, ucp_am_send_nbx(endpoint, UCX_GREETING_MESSAGE, NULL, 0, greeting, sizeof greeting, &how)),
                "greet a peer", error))
            return error->status;
    }
    while (((fixed_transport *)self)->greeted < transport->ranks - 1)
        if (!ucp_worker_progress(self->worker)) sched_yield();
    return REMO_OK;
}
