#include "net/start.h"

#include "base/clock.h"
#include "net/host.h"
#include "net/sleep.h"
#include "net/tuning.h"
#include "net/ucx.h"

/* A rank alone sends only to itself, which needs no transport; skipping UCX also saves its start-up time. */
static bool alone_progress(net_transport *transport) {
    (void)transport;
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

static void make_progress(void *net) { net_progress(net); }

static remo_status connect_by_card(net_port *net, const net_launcher *launcher, uint32_t seat, base_bytes *card,
                                   base_error *error) {
    if (net_launcher_look_up(launcher, seat, "remo.card", card, error)) return error->status;
    if (net_connect(net, seat, (base_text){card->items, card->count})) return REMO_OK;
    return base_fail(error, REMO_FAILED, "rank %u cannot reach rank %u (see UCX_TLS)", net->rank, seat);
}

/* The last fence keeps a rank from leaving before the others have connected to it. */
static remo_status connect_first_ranks(net_port *net, const net_launcher *launcher, base_error *error) {
    base_bytes card = {0};
    bool failed = net_card(net, net->rank, &card, error) ||
                  net_launcher_publish("remo.card", card.items, card.count, error) ||
                  net_launcher_fence(make_progress, net, error);
    for (uint32_t step = 1; step < net->ranks && !failed; step++)
        failed = connect_by_card(net, launcher, (net->rank + step) % net->ranks, &card, error);
    free(card.items);
    return failed ? error->status : net_launcher_fence(make_progress, net, error);
}

remo_status net_start(net_port **net, bool elastic, base_error *error) {
    net_launcher launcher = {.ranks = 1, .local_ranks = 1};
    bool launched = net_launched();
    if (launched ? net_launcher_join(&launcher, error) : net_launcher_check_alone(error)) return error->status;
    if (launcher.ranks > NET_MAX_RANKS)
        return base_fail(error, REMO_WRONG_CALL, "%u ranks are more than the limit of %d", launcher.ranks,
                         NET_MAX_RANKS);

    /* First, so that UCX's buffers land beside the chosen cores. */
    size_t batch_bytes = net_host_take_place(launcher.local_rank, launcher.local_ranks);
    net_transport *transport;
    if (elastic)
        transport = net_ucx_elastic(launcher.rank, launcher.ranks, launched);
    else if (launcher.ranks == 1)
        transport = alone(launched);
    else if (net_ucx_connect(&launcher, &transport, error))
        return error->status;
    *net = port_over(transport, batch_bytes);
    if (launcher.ranks == 1) return REMO_OK;
    return elastic ? connect_first_ranks(*net, &launcher, error) : net_ucx_meet(transport, error);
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
