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

remo_status net_start_newcomer(net_port **net, base_error *error) {
    (void)net;
    return base_fail(error, REMO_WRONG_CALL, "the UCX transport has fixed ranks");
}

remo_status net_start(net_port **net, bool elastic, base_error *error) {
    if (elastic) return net_start_newcomer(net, error);
    net_launcher launcher = {.ranks = 1, .local_ranks = 1};
    bool launched = net_launched();
    if (launched ? net_launcher_join(&launcher, error) : net_launcher_check_alone(error)) return error->status;
    if (launcher.ranks > NET_MAX_RANKS)
        return base_fail(error, REMO_WRONG_CALL, "%u ranks are more than the limit of %d", launcher.ranks,
                         NET_MAX_RANKS);

    /* First, so that UCX's buffers land beside the chosen cores. */
    size_t batch_bytes = net_host_take_place(launcher.local_rank, launcher.local_ranks);
    net_transport *transport;
    if (launcher.ranks == 1)
        transport = alone(launched);
    else if (net_ucx_connect(&launcher, &transport, error))
        return error->status;
    transport->batch_bytes = batch_bytes;
    transport->nanoseconds = real_time;
    *net = net_create(transport);
    return launcher.ranks == 1 ? REMO_OK : net_ucx_meet(transport, error);
}
