#include "net/start.h"

#include "base/clock.h"
#include "net/host.h"
#include "net/peers.h"
#include "net/pinning.h"
#include "net/sleep.h"
#include "net/tuning.h"
#include "net/ucx.h"

/* A rank alone sends only to itself, which needs no transport; skipping UCX also saves its start-up time. */
static bool alone_progress(net_transport *transport) {
    net_launcher_check(&transport->error);
    return false;
}

static void alone_sleep(net_transport *transport, const int *descriptors, size_t count, uint64_t nanoseconds) {
    (void)transport;
    net_sleep_on(-1, descriptors, count, nanoseconds);
}

static void alone_close(net_transport *transport) { free(transport); }

static void alone_close_launched(net_transport *transport) {
    alone_close(transport);
    net_launcher_leave();
}

static net_transport *alone(bool launched) {
    net_transport *transport = base_alloc(1, sizeof *transport);
    transport->ranks = 1;
    transport->progress = alone_progress;
    transport->sleep = alone_sleep;
    transport->close = launched ? alone_close_launched : alone_close;
    return transport;
}

static uint64_t real_time(net_transport *transport) {
    (void)transport;
    return base_nanoseconds();
}

bool net_launched(void) { return net_launcher_present(); }

static net_port *port_over(net_transport *transport, size_t batch_bytes) {
    transport->batch_bytes = batch_bytes;
    transport->nanoseconds = real_time;
    return net_create(transport);
}

/* A rank publishes a status byte, and then its address or else why it has none. That way all ranks end together when
 * one cannot start UCX, and the cause is told once. */
static remo_status publish(net_port *net, base_error *error) {
    base_bytes record = {0};
    base_error own = {0};
    BASE_PUSH(record, REMO_OK);
    if (net->peers ? net_card(net, net->rank, &record, &own) : net_ucx_fixed_address(net->transport, &record, &own)) {
        net->transport->error.status = REMO_OK;
        record.count = 0;
        BASE_PUSH(record, (char)own.status);
        base_bytes_add(&record, own.message, strlen(own.message) + 1);
    }
    remo_status status = net_launcher_publish(record.items, record.count, error);
    free(record.items);
    return status;
}

/* The lowest rank that published a failure, which goes into `error`; or NET_NO_SEAT. */
static uint32_t first_failed(const net_launcher *launcher, base_bytes *record, base_error *error) {
    for (uint32_t rank = 0; rank < launcher->ranks; rank++) {
        if (net_launcher_look_up(launcher, rank, record, error)) break;
        if (record->items[0] == REMO_OK) continue;
        base_fail(error, (remo_status)record->items[0], "%s", record->items + 1);
        return rank;
    }
    return NET_NO_SEAT;
}

static void connect_all(net_port *net, const net_launcher *launcher, base_bytes *record, base_error *error) {
    for (uint32_t step = 1; step < net->ranks && !error->status; step++) {
        uint32_t peer = (net->rank + step) % net->ranks;
        if (net_launcher_look_up(launcher, peer, record, error)) return;
        base_text address = {record->items + 1, record->count - 1};
        if (!net->peers)
            net_ucx_fixed_connect(net->transport, peer, address, error);
        else if (!net_connect(net, peer, address))
            base_fail(error, REMO_FAILED, "rank %u cannot reach rank %u (see UCX_TLS)", net->rank, peer);
    }
}

/* The fence keeps a rank from leaving before the others have connected to it. */
static void meet_elastic(net_port *net) {
    enum { NAP_NANOSECONDS = 1000000 };
    while (!net_ucx_is_greeted(net->transport) && !net_check_start(net))
        if (!net_progress(net)) net_sleep(net, NULL, 0, NAP_NANOSECONDS);
    net_launcher_fence(net->transport);
}

static remo_status connect_first_ranks(net_port *net, const net_launcher *launcher, net_job job, bool *is_relayed) {
    base_error *error = &net->transport->error;
    base_bytes record = {0};
    uint32_t failed = NET_NO_SEAT;
    if (job != NET_HOSTED) net_launcher_start_deadline();
    if (!publish(net, error) && !net_launcher_fence(net->transport)) failed = first_failed(launcher, &record, error);
    net_launcher_start_deadline();
    connect_all(net, launcher, &record, error);
    free(record.items);
    if (net->peers)
        meet_elastic(net);
    else if (!error->status)
        net_ucx_fixed_meet(net->transport);
    net_launcher_lift_deadline();

    if (failed != NET_NO_SEAT) {
        *is_relayed = failed != net->rank;
        net_launcher_leave();
    } else if (error->status) {
        if (net->transport->pins_windows) net_pinning_name_limit(error);
        net_launcher_abort_at_exit();
    }
    return error->status;
}

remo_status net_start(net_port **net, net_job job, bool *is_relayed, base_error *error) {
    net_launcher launcher = {.ranks = 1, .local_ranks = 1};
    bool launched = net_launched();
    *net = NULL;
    *is_relayed = false;
    if (launched ? net_launcher_join(&launcher, error) : net_launcher_check_alone(error)) return error->status;
    if (launcher.ranks > NET_MAX_RANKS)
        return base_fail(error, REMO_WRONG_CALL, "%u ranks are more than the limit of %d", launcher.ranks,
                         NET_MAX_RANKS);

    /* First, so that UCX's buffers land beside the chosen cores. */
    size_t batch_bytes = net_host_take_place(launcher.local_rank, launcher.local_ranks);
    net_transport *transport = job == NET_ELASTIC    ? net_ucx_elastic(launcher.rank, launcher.ranks, launched)
                               : launcher.ranks == 1 ? alone(launched)
                                                     : net_ucx_fixed(&launcher);
    net_port *port = port_over(transport, batch_bytes);
    if (launcher.ranks > 1 && connect_first_ranks(port, &launcher, job, is_relayed))
        return (*error = transport->error).status;
    *net = port;
    return REMO_OK;
}

/* A peer that fell silent may be stopped, and would then hold its place for ever. The others are still told that this
 * rank goes, but UCX is left to the process's exit, since taking it down after a loss can take seconds. */
void net_finish(net_port *net, bool failed) {
    if (!net) return;
    bool is_broken = net->transport->error.status, has_lost = failed && net->peers && net->peers->has_lost_any;
    if (has_lost && !is_broken) net_peers_leave(net);
    if (has_lost || is_broken)
        net_launcher_abort_at_exit();
    else
        net_destroy(net);
}

remo_status net_start_newcomer(net_port **net, base_error *error) {
    *net = port_over(net_ucx_elastic(NET_NO_SEAT, 0, false), net_host_take_place(0, 1));
    base_bytes card = {0};
    remo_status status = net_card(*net, NET_NO_SEAT, &card, error); /* which starts UCX */
    free(card.items);
    if (status) net_destroy(*net);
    if (status) *net = NULL;
    return status;
}
