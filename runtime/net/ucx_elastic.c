#include <sys/random.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/hash.h"
#include "net/sleep.h"
#include "net/tuning.h"
#include "net/ucx.h"
#include "net/ucx_link.h"

enum { CANCEL_NANOSECONDS = 1000000000 };

typedef struct {
    ucx_transport ucx;
    bool launched;
    ucx_links links;
} elastic_transport;

static uint64_t identity_in(const void *header) {
    uint64_t identity;
    memcpy(&identity, header, sizeof identity);
    return identity;
}

static ucs_status_t on_batch(void *transport, const void *header, size_t header_length, void *data, size_t length,
                             const ucp_am_recv_param_t *details) {
    (void)header_length, (void)details;
    ucx_transport *self = transport;
    if (self->base.net) self->has_news |= net_arrive_from(self->base.net, identity_in(header), data, length);
    return UCS_OK;
}

static ucs_status_t on_greeting(void *transport, const void *header, size_t header_length, void *data, size_t length,
                                const ucp_am_recv_param_t *details) {
    (void)header_length, (void)data, (void)length, (void)details;
    net_ucx_links_note_greeting(&((elastic_transport *)transport)->links, identity_in(header));
    return UCS_OK;
}

static void elastic_send(net_transport *transport, uint32_t peer, net_message *message) {
    net_ucx_link_send((ucx_link *)transport->links[peer], message);
}

/* Pings and probes do not count, or each would keep an idle rank awake for a while. */
static bool elastic_progress(net_transport *transport) {
    elastic_transport *self = (elastic_transport *)transport;
    if (net_ucx_check_is_due(&self->ucx)) {
        net_launcher_check(&transport->error);
        net_ucx_links_check(&self->links);
    }
    net_ucx_progress(transport);
    net_ucx_links_match(&self->links);
    bool has_news = self->ucx.has_news;
    self->ucx.has_news = false;
    return has_news;
}

static void elastic_sleep(net_transport *transport, const int *descriptors, size_t count, uint64_t nanoseconds) {
    elastic_transport *self = (elastic_transport *)transport;
    self->ucx.steps_to_check = 0;
    if (!self->ucx.worker)
        net_sleep_on(-1, descriptors, count, nanoseconds);
    else if (!net_ucx_links_match(&self->links))
        net_ucx_sleep(transport, descriptors, count, nanoseconds);
}

static remo_status own_address(net_transport *transport, base_bytes *address, base_error *error) {
    ucx_transport *self = (ucx_transport *)transport;
    if (!self->worker && net_ucx_start(self, UCX_JOB_ELASTIC, (ucx_handlers){on_batch, on_greeting}, error))
        return error->status;
    base_bytes_add(address, &((elastic_transport *)transport)->links.processes.own, sizeof(net_process));
    return net_ucx_add_address(self, address, error);
}

static net_link *open_link(net_transport *transport, base_text address) {
    return (net_link *)net_ucx_link_open(&((elastic_transport *)transport)->links, address);
}

static void close_link(net_transport *transport, net_link *link) {
    ucx_transport *self = (ucx_transport *)transport;
    for (size_t i = self->views.count; i--;)
        if (self->views.items[i]->link == link) net_ucx_windows.shut(transport, self->views.items[i]);
    net_ucx_link_close((ucx_link *)link);
}

static const net_link_calls link_calls = {own_address, open_link, close_link, NET_LINGER_SECONDS *UINT64_C(1000000000)};

static ucx_route route_to(ucx_transport *self, uint32_t peer) {
    const ucx_link *link = (ucx_link *)self->base.links[peer];
    return link && !link->base.broken ? link->route : (ucx_route){0};
}

static void elastic_close(net_transport *transport) {
    elastic_transport *self = (elastic_transport *)transport;
    ucx_transport *ucx = &self->ucx;
    if (ucx->worker) {
        uint64_t give_up_at = base_nanoseconds() + CANCEL_NANOSECONDS;
        while ((ucp_worker_progress(ucx->worker) || self->links.count || ucx->gets) &&
               base_nanoseconds() < give_up_at) {
        }
        while (ucx->views.count) net_ucx_windows.shut(transport, ucx->views.items[0]);
        net_ucx_stop(ucx);
    }
    if (self->launched) net_launcher_leave();
    net_process_watch_free(&self->links.processes);
    free(self->links.ungreeted.items);
    free(self->links.greeters.items);
    free(self);
}

static uint64_t new_identity(void) {
    uint64_t identity;
    if (getrandom(&identity, sizeof identity, 0) == sizeof identity) return identity;
    return base_mix(base_nanoseconds()) ^ (uint64_t)getpid();
}

bool net_ucx_is_greeted(const net_transport *transport) {
    return !((const elastic_transport *)transport)->links.ungreeted.count;
}

net_transport *net_ucx_elastic(uint32_t rank, uint32_t ranks, bool launched) {
    elastic_transport *self = base_alloc(1, sizeof *self);
    self->launched = launched;
    self->links.transport = &self->ucx;
    net_process_watch_init(&self->links.processes);
    self->ucx.route = route_to;
    self->ucx.base = (net_transport){.rank = rank,
                                     .ranks = ranks,
                                     .link_calls = &link_calls,
                                     .identity = new_identity(),
                                     .send = elastic_send,
                                     .progress = elastic_progress,
                                     .sleep = elastic_sleep,
                                     .close = elastic_close};
    return &self->ucx.base;
}
