/* Each rank watches the next for its death: through the kernel on the same host, and by probes on another. One that
 * notices breaks its transport, and the launcher is then asked to end the rest. */
#include <sched.h>

#include "net/process_watch.h"
#include "net/ucx.h"
#include "net/ucx_credit.h"

enum { GREETING_BYTES = 1024, CREDIT_NAP_NANOSECONDS = 200000 };

typedef struct {
    struct fixed_transport *transport;
    ucx_credit credit; /* which has the endpoint */
    bool is_remote;
} fixed_peer;

typedef struct fixed_transport {
    ucx_transport ucx;
    ucx_job job;
    fixed_peer *peers;
    size_t credits_behind;
    uint32_t greeted;
    net_process_watch processes;
    int watch;          /* of the next rank's process, or -1 */
    fixed_peer *probed; /* the next rank, if it is on another host */
    bool peers_may_go;  /* the job is over on every rank */
} fixed_transport;

static void note_death(fixed_peer *peer) {
    fixed_transport *self = peer->transport;
    net_transport *transport = &self->ucx.base;
    if (self->peers_may_go || transport->error.status) return;
    base_fail(&transport->error, REMO_FAILED, NET_LOSS_FORMAT, (uint32_t)(peer - self->peers), transport->rank);
}

static void on_failure(void *peer, ucp_ep_h endpoint, ucs_status_t status) {
    (void)endpoint, (void)status;
    note_death(peer);
}

static bool fixed_progress(net_transport *transport) {
    fixed_transport *self = (fixed_transport *)transport;
    if (net_ucx_check_is_due(&self->ucx)) {
        net_launcher_check(&transport->error);
        fixed_peer *ended = net_process_watch_next_ended(&self->processes);
        if (ended) note_death(ended);
        if (self->probed && net_ucx_probe_is_due(&self->ucx)) net_ucx_credit_probe(&self->probed->credit);
    }
    return net_ucx_progress(transport);
}

/* A put that lands need not wake its rank. */
static void fixed_sleep(net_transport *transport, const int *descriptors, size_t count, uint64_t nanoseconds) {
    if (((fixed_transport *)transport)->credits_behind) nanoseconds = BASE_MIN(nanoseconds, CREDIT_NAP_NANOSECONDS);
    net_ucx_sleep(transport, descriptors, count, nanoseconds);
}

/* False once the transport has broken. */
static bool keep_waiting(net_transport *transport) {
    if (!fixed_progress(transport)) sched_yield();
    return !transport->error.status;
}

static ucs_status_t await(net_transport *transport, ucs_status_ptr_t request) {
    if (!UCS_PTR_IS_PTR(request)) return UCS_PTR_STATUS(request);
    ucs_status_t status;
    while ((status = ucp_request_check_status(request)) == UCS_INPROGRESS && keep_waiting(transport)) continue;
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

static void finish_send(fixed_peer *to, ucs_status_t status, net_message *message) {
    if (status != UCS_OK) note_death(to);
    to->transport->ucx.base.unsent--;
    net_message_free(message);
}

static void on_sent(void *request, ucs_status_t status, void *peer) {
    finish_send(peer, status, ((ucx_request *)request)->message);
    ucp_request_free(request);
}

static void fixed_send(net_transport *transport, uint32_t peer, net_message *message) {
    fixed_peer *to = &((fixed_transport *)transport)->peers[peer];
    const ucp_request_param_t how = {
        .op_attr_mask = UCP_OP_ATTR_FIELD_CALLBACK | UCP_OP_ATTR_FIELD_USER_DATA | UCP_OP_ATTR_FIELD_FLAGS,
        .flags = UCP_AM_SEND_FLAG_EAGER,
        .cb.send = on_sent,
        .user_data = to,
    };
    transport->unsent++;
    ucs_status_ptr_t request = ucp_am_send_nbx(to->credit.endpoint, UCX_BATCH_MESSAGE, NULL, 0, &message->header,
                                               net_message_wire_bytes(message), &how);
    if (UCS_PTR_IS_PTR(request))
        ((ucx_request *)request)->message = message;
    else
        finish_send(to, UCS_PTR_STATUS(request), message);
}

static void fixed_credit(net_transport *transport, uint32_t peer, net_lane lane, uint64_t bytes) {
    net_ucx_credit_add(&((fixed_transport *)transport)->peers[peer].credit, lane, bytes);
}

static ucx_route route_to(ucx_transport *ucx, uint32_t peer) {
    const fixed_peer *to = &((fixed_transport *)ucx)->peers[peer];
    return (ucx_route){.endpoint = to->credit.endpoint, .in_peer_mode = to->is_remote};
}

/* False if the transport broke meanwhile. The run's outcome is already decided, so nobody is told why. */
static bool disconnect(fixed_transport *self) {
    net_transport *transport = &self->ucx.base;
    const ucp_request_param_t plainly = {0};
    self->probed = NULL;
    while ((self->credits_behind || self->ucx.gets) && keep_waiting(transport)) continue;
    await(transport, ucp_worker_flush_nbx(self->ucx.worker, &plainly));
    if (net_launcher_fence(transport)) return false;

    self->peers_may_go = true;
    net_launcher_start_deadline();
    while (self->ucx.views.count) net_ucx_windows.shut(transport, self->ucx.views.items[0]);
    for (fixed_peer *peer = self->peers; peer < self->peers + transport->ranks; peer++) {
        if (peer->credit.key) ucp_rkey_destroy(peer->credit.key);
        if (peer->credit.endpoint) await(transport, ucp_ep_close_nbx(peer->credit.endpoint, &plainly));
    }
    return !net_launcher_fence(transport);
}

static void fixed_close(net_transport *transport) {
    fixed_transport *self = (fixed_transport *)transport;
    if (!disconnect(self)) {
        net_launcher_abort_at_exit();
        return;
    }
    net_ucx_stop(&self->ucx);
    net_launcher_leave();
    net_process_watch_remove(&self->processes, self->watch);
    net_process_watch_free(&self->processes);
    free(self->peers);
    free(self);
}

net_transport *net_ucx_fixed(const net_launcher *launcher) {
    fixed_transport *self = base_alloc(1, sizeof *self);
    self->ucx.base = (net_transport){.rank = launcher->rank,
                                     .ranks = launcher->ranks,
                                     .send = fixed_send,
                                     .credit = fixed_credit,
                                     .progress = fixed_progress,
                                     .sleep = fixed_sleep,
                                     .close = fixed_close};
    self->ucx.route = route_to;
    self->job = launcher->local_ranks == launcher->ranks ? UCX_JOB_ON_ONE_HOST : UCX_JOB_ACROSS_HOSTS;
    self->peers = base_alloc(launcher->ranks, sizeof *self->peers);
    self->watch = -1;
    net_process_watch_init(&self->processes);
    return &self->ucx.base;
}

/* Followed by the credit window's card, and then by the worker's address. */
typedef struct {
    net_process process;
    uint64_t window_card_bytes;
} address_head;

remo_status net_ucx_fixed_address(net_transport *transport, base_bytes *address, base_error *error) {
    fixed_transport *self = (fixed_transport *)transport;
    if (net_ucx_start(&self->ucx, self->job, (ucx_handlers){on_batch, on_greeting}, error)) return error->status;
    net_window *window = net_ucx_windows.map(transport, (size_t)transport->ranks * NET_LANES);
    if (!window) return (*error = transport->error).status;
    transport->released = memset(window->words, 0, window->count * sizeof *window->words);
    address_head head = {self->processes.own, window->card_words * sizeof *window->card};
    base_bytes_add(address, &head, sizeof head);
    base_bytes_add(address, window->card, head.window_card_bytes);
    return net_ucx_add_address(&self->ucx, address, error);
}

/* UCX's error handling is kept off the ranks of one host, whose deaths the kernel reports. */
remo_status net_ucx_fixed_connect(net_transport *transport, uint32_t rank, base_text address, base_error *error) {
    fixed_transport *self = (fixed_transport *)transport;
    fixed_peer *peer = &self->peers[rank];
    ucx_credit *credit = &peer->credit;
    address_head head;
    memcpy(&head, address.bytes, sizeof head);
    const char *window_card = address.bytes + sizeof head;
    bool is_remote = self->job == UCX_JOB_ACROSS_HOSTS &&
                     (!head.process.pid_space || head.process.pid_space != self->processes.own.pid_space);
    ucp_ep_params_t wanted = {
        .field_mask = UCP_EP_PARAM_FIELD_REMOTE_ADDRESS | UCP_EP_PARAM_FIELD_ERR_HANDLING_MODE |
                      (is_remote ? UCP_EP_PARAM_FIELD_ERR_HANDLER : 0),
        .address = (const void *)(window_card + head.window_card_bytes),
        .err_mode = is_remote ? UCP_ERR_HANDLING_MODE_PEER : UCP_ERR_HANDLING_MODE_NONE,
        .err_handler = {on_failure, peer},
    };
    peer->transport = self;
    peer->is_remote = is_remote;
    credit->behind_count = &self->credits_behind;
    memcpy(&credit->address, window_card, sizeof credit->address);
    credit->address += transport->rank * sizeof credit->totals;
    if (ucx_checked(ucp_ep_create(self->ucx.worker, &wanted, &credit->endpoint), "reach a peer (see UCX_TLS)", error) ||
        ucx_checked(ucp_ep_rkey_unpack(credit->endpoint, window_card + sizeof credit->address, &credit->key),
                    "open a peer's credit window", error))
        return error->status;

    if (rank != (transport->rank + 1) % transport->ranks) return REMO_OK;
    if (is_remote) self->probed = peer;
    if (!net_process_watch_add(&self->processes, head.process, peer, &self->watch)) note_death(peer);
    return REMO_OK;
}

/* The first large message of a pair waits for a handshake; a greeting pays for it before the clock starts. */
void net_ucx_fixed_meet(net_transport *transport) {
    fixed_transport *self = (fixed_transport *)transport;
    static char greeting[GREETING_BYTES]; /* not const: RDMA may have to pin it for writing */
    const ucp_request_param_t how = {.op_attr_mask = UCP_OP_ATTR_FIELD_FLAGS, .flags = UCP_AM_SEND_FLAG_EAGER};
    for (uint32_t step = 1; step < transport->ranks && !transport->error.status; step++) {
        ucp_ep_h endpoint = self->peers[(transport->rank + step) % transport->ranks].credit.endpoint;
        ucs_status_t sent =
            await(transport, ucp_am_send_nbx(endpoint, UCX_GREETING_MESSAGE, NULL, 0, greeting, sizeof greeting, &how));
        if (!transport->error.status) ucx_checked(sent, "greet a peer", &transport->error);
    }
    while (self->greeted < transport->ranks - 1 && keep_waiting(transport)) continue;
}
