#include "net/ucx.h"

#include <sched.h>

#include "net/sleep.h"
#include "net/ucx_state.h"

enum { BATCH_MESSAGE, GREETING_MESSAGE };
enum { GREETING_BYTES = 1024, BUSY_NAP_NANOSECONDS = 50000, GET_NAP_NANOSECONDS = 200000 };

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
    ((ucx_transport *)transport)->greeted++;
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
    const ucx_peer *to = &((ucx_transport *)transport)->peers[peer];
    ucp_request_param_t how = until_sent(transport, UCP_OP_ATTR_FIELD_FLAGS);
    how.flags = UCP_AM_SEND_FLAG_EAGER;
    size_t bytes = net_message_wire_bytes(message);
    free_when_sent(transport, ucp_am_send_nbx(to->endpoint, BATCH_MESSAGE, NULL, 0, &message->header, bytes, &how),
                   message);
}

/* An add rather than a put: two puts may land in either order, and the older one would then stand for good. */
static void ucx_credit(net_transport *transport, uint32_t peer, net_lane lane, uint64_t bytes) {
    const ucx_peer *to = &((ucx_transport *)transport)->peers[peer];
    ucp_request_param_t how = until_sent(transport, UCP_OP_ATTR_FIELD_DATATYPE);
    how.datatype = ucp_dt_make_contig(sizeof bytes);
    uint64_t address = to->released_address + ((uint64_t)transport->rank * NET_LANES + lane) * sizeof bytes;
    net_message *operand = net_message_new(&transport->net->pool, 1);
    operand->words[0] = bytes;
    free_when_sent(transport,
                   ucp_atomic_op_nbx(to->endpoint, UCP_ATOMIC_OP_ADD, operand->words, 1, address, to->key, &how),
                   operand);
}

static bool ucx_progress(net_transport *transport) {
    enum { MOST_ROUNDS = 16 }; /* shared memory yields one message a round */
    int rounds = 0;
    while (rounds < MOST_ROUNDS && ucp_worker_progress(((ucx_transport *)transport)->worker)) rounds++;
    return rounds > 0;
}

static void ucx_sleep(net_transport *transport, const int *descriptors, size_t count, uint64_t nanoseconds) {
    ucx_transport *self = (ucx_transport *)transport;
    if (ucp_worker_progress(self->worker)) return;
    /* A get that the hardware completes need not wake its rank. One that needs the target's help wakes the target. */
    if (self->gets) nanoseconds = BASE_MIN(nanoseconds, GET_NAP_NANOSECONDS);
    if (ucp_worker_arm(self->worker) == UCS_OK)
        net_sleep_on(self->wake_descriptor, descriptors, count, nanoseconds);
    else if (!ucp_worker_progress(self->worker)) /* arming fails for as long as a send waits for room */
        net_sleep_on(-1, descriptors, count, BASE_MIN(nanoseconds, BUSY_NAP_NANOSECONDS));
}

static void ucx_close(net_transport *transport) {
    ucx_transport *self = (ucx_transport *)transport;
    const ucp_request_param_t plainly = {0};
    base_error ignored; /* the run's outcome is already decided */
    await(self, ucp_worker_flush_nbx(self->worker, &plainly));
    while (self->gets)
        if (!ucp_worker_progress(self->worker)) sched_yield();
    while (self->views.count) net_ucx_windows.shut(transport, self->views.items[0]);
    for (uint32_t peer = 0; peer < transport->ranks; peer++)
        if (self->peers[peer].key) ucp_rkey_destroy(self->peers[peer].key);
    net_launcher_fence(progress_once, self, &ignored);
    for (uint32_t peer = 0; peer < transport->ranks; peer++)
        if (self->peers[peer].endpoint) await(self, ucp_ep_close_nbx(self->peers[peer].endpoint, &plainly));
    net_launcher_fence(progress_once, self, &ignored);
    ucp_worker_destroy(self->worker);
    ucp_mem_unmap(self->context, self->window);
    while (self->windows.count) net_ucx_windows.unmap(transport, self->windows.items[0]);
    ucp_cleanup(self->context);
    net_launcher_leave();
    free(self->windows.items);
    free(self->views.items);
    free(self->peers);
    free(self);
}

static remo_status handle(ucx_transport *self, unsigned id, ucp_am_recv_callback_t callback, base_error *error) {
    ucp_am_handler_param_t handler = {
        .field_mask = UCP_AM_HANDLER_PARAM_FIELD_ID | UCP_AM_HANDLER_PARAM_FIELD_CB | UCP_AM_HANDLER_PARAM_FIELD_ARG,
        .id = id,
        .cb = callback,
        .arg = self,
    };
    return ucx_checked(ucp_worker_set_am_recv_handler(self->worker, &handler), "set a handler", error);
}

static remo_status start_worker(ucx_transport *self, base_error *error) {
    ucp_params_t wanted = {
        .field_mask = UCP_PARAM_FIELD_FEATURES | UCP_PARAM_FIELD_REQUEST_SIZE | UCP_PARAM_FIELD_ESTIMATED_NUM_EPS,
        .features = UCP_FEATURE_AM | UCP_FEATURE_RMA | UCP_FEATURE_AMO64 | UCP_FEATURE_WAKEUP,
        .request_size = sizeof(ucx_request),
        .estimated_num_eps = self->base.ranks,
    };
    ucp_worker_params_t worker = {.field_mask = UCP_WORKER_PARAM_FIELD_THREAD_MODE,
                                  .thread_mode = UCS_THREAD_MODE_SINGLE};
    if (ucx_checked(ucp_init(&wanted, NULL, &self->context), "start (see UCX_TLS and UCX_NET_DEVICES)", error) ||
        ucx_checked(ucp_worker_create(self->context, &worker, &self->worker), "create a worker", error) ||
        ucx_checked(ucp_worker_get_efd(self->worker, &self->wake_descriptor), "prepare for sleeping", error) ||
        handle(self, BATCH_MESSAGE, on_batch, error) || handle(self, GREETING_MESSAGE, on_greeting, error))
        return error->status;
    return REMO_OK;
}

/* UCX allocates the window, since only then is access to it one-sided on shared memory. */
static remo_status publish_window(ucx_transport *self, base_error *error) {
    ucp_mem_map_params_t wanted = {
        .field_mask = UCP_MEM_MAP_PARAM_FIELD_LENGTH | UCP_MEM_MAP_PARAM_FIELD_FLAGS,
        .length = (size_t)self->base.ranks * NET_LANES * sizeof(uint64_t),
        .flags = UCP_MEM_MAP_ALLOCATE,
    };
    ucp_mem_attr_t mapped = {.field_mask = UCP_MEM_ATTR_FIELD_ADDRESS};
    void *key;
    size_t key_bytes;
    if (ucx_checked(ucp_mem_map(self->context, &wanted, &self->window), "allocate the credit window", error) ||
        ucx_checked(ucp_mem_query(self->window, &mapped), "locate the credit window", error) ||
        ucx_checked(ucp_rkey_pack(self->context, self->window, &key, &key_bytes), "share the credit window", error))
        return error->status;
    self->base.released = memset(mapped.address, 0, wanted.length);

    base_bytes card = {0};
    uint64_t address = (uintptr_t)mapped.address;
    base_bytes_add(&card, &address, sizeof address);
    base_bytes_add(&card, key, key_bytes);
    ucp_rkey_buffer_release(key);
    remo_status status = net_launcher_publish("remo.window", card.items, card.count, error);
    free(card.items);
    return status;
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
    ucx_peer *peer = &self->peers[rank];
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
    ucx_transport *self = base_alloc(1, sizeof *self);
    *transport = &self->base;
    self->base = (net_transport){.rank = launcher->rank,
                                 .ranks = launcher->ranks,
                                 .windows = &net_ucx_windows,
                                 .send = ucx_send,
                                 .credit = ucx_credit,
                                 .progress = ucx_progress,
                                 .sleep = ucx_sleep,
                                 .close = ucx_close};
    self->peers = base_alloc(launcher->ranks, sizeof *self->peers);
    if (start_worker(self, error) || publish_window(self, error) || publish_address(self, error) ||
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
        ucp_ep_h endpoint = self->peers[(transport->rank + step) % transport->ranks].endpoint;
        if (ucx_checked(
                await(self, ucp_am_send_nbx(endpoint, GREETING_MESSAGE, NULL, 0, greeting, sizeof greeting, &how)),
                "greet a peer", error))
            return error->status;
    }
    while (self->greeted < transport->ranks - 1)
        if (!ucp_worker_progress(self->worker)) sched_yield();
    return REMO_OK;
}
