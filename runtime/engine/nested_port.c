#include "engine/nested_port.h"

#include "net/window.h"

/* [ serial ][ 0 ][ a message, header first ], or [ serial ][ lane + 1 ][ bytes of credit ] */
enum { SERIAL, CREDITED_LANE, BODY };

typedef struct {
    net_get *inner, *outer;
} relayed_get;

typedef struct {
    net_transport base;
    engine_rank *outer;
    uint32_t tag;
    uint64_t serial, *released;
    BASE_VECTOR(relayed_get) gets;
    BASE_VECTOR(net_view *) views; /* an engine that fails leaves its own to the transport */
} nested_port;

typedef struct {
    net_view base;
    net_view *outer;
} relayed_view;

static net_port *outer_port(net_transport *transport) { return ((nested_port *)transport)->outer->net; }

static uint64_t *begin(net_transport *transport, uint32_t peer, uint64_t credited_lane, size_t words) {
    nested_port *self = (nested_port *)transport;
    net_outbox *outbox = &self->outer->service;
    uint64_t *run =
        net_outbox_begin(outbox, outbox->net->members[peer], net_outbox_fresh_tag(outbox, self->tag), BODY + words);
    run[SERIAL] = self->serial;
    run[CREDITED_LANE] = credited_lane;
    return run + BODY;
}

static void send_message(net_transport *transport, uint32_t peer, net_message *message) {
    size_t bytes = net_message_wire_bytes(message);
    memcpy(begin(transport, peer, 0, net_words_for(bytes)), (char *)message + offsetof(net_message, header), bytes);
    net_message_free(message);
}

static void credit(net_transport *transport, uint32_t peer, net_lane lane, uint64_t bytes) {
    *begin(transport, peer, lane + 1, 1) = bytes;
}

void engine_nested_port_hear(net_port *port, uint32_t seat, const uint64_t *words, size_t length) {
    nested_port *self = (nested_port *)port->transport;
    if (words[CREDITED_LANE])
        self->released[(size_t)net_member_place(self->outer->net, seat) * NET_LANES + words[CREDITED_LANE] - 1] +=
            words[BODY];
    else
        net_arrive(port, words + BODY, (length - BODY) * sizeof *words);
}

static bool progress(net_transport *transport) {
    nested_port *self = (nested_port *)transport;
    size_t before = self->gets.count;
    for (size_t i = before; i--;) {
        relayed_get get = self->gets.items[i];
        if (!get.outer->done) continue;
        memcpy(get.inner->words, get.outer->words, get.inner->count * sizeof(uint64_t));
        net_get_free(get.outer);
        net_get_finish(get.inner);
        self->gets.items[i] = self->gets.items[--self->gets.count];
    }
    return self->gets.count < before;
}

static uint64_t nanoseconds(net_transport *transport) { return net_nanoseconds(outer_port(transport)); }

static void close_nested_port(net_transport *transport) {
    nested_port *self = (nested_port *)transport;
    for (size_t i = 0; i < self->gets.count; i++) {
        net_get_free(self->gets.items[i].outer);
        net_get_fail(self->gets.items[i].inner);
    }
    for (size_t i = 0; i < self->views.count; i++) free(self->views.items[i]);
    free(self->views.items);
    free(self->gets.items);
    free(self->released);
    free(self);
}

static net_window *map(net_transport *transport, size_t words) { return net_window_map(outer_port(transport), words); }
static void unmap(net_transport *transport, net_window *window) { net_window_unmap(outer_port(transport), window); }

static net_view *open_view(net_transport *transport, uint32_t peer, const uint64_t *card) {
    net_view *outer = net_view_open(outer_port(transport), outer_port(transport)->members[peer], card);
    if (!outer) return NULL;
    relayed_view *view = base_alloc(1, sizeof *view);
    *view = (relayed_view){{.words = outer->words}, outer};
    BASE_PUSH(((nested_port *)transport)->views, &view->base);
    return &view->base;
}

static void shut_view(net_transport *transport, net_view *view) {
    net_view_shut(outer_port(transport), ((relayed_view *)view)->outer);
    nested_port *self = (nested_port *)transport;
    net_view **place = self->views.items;
    while (*place != view) place++;
    *place = self->views.items[--self->views.count];
    free(view);
}

static void start_get(net_transport *transport, net_view *view, size_t offset, net_get *get) {
    BASE_PUSH(
        ((nested_port *)transport)->gets,
        (relayed_get){get, net_view_get(outer_port(transport), ((relayed_view *)view)->outer, offset, get->count)});
}

net_port *engine_nested_port_open(engine_rank *outer, uint32_t tag, uint64_t serial) {
    static const net_window_calls windows = {
        .map = map, .unmap = unmap, .open = open_view, .shut = shut_view, .get = start_get};
    const net_port *net = outer->net;
    nested_port *self = base_alloc(1, sizeof *self);
    self->outer = outer;
    self->tag = tag;
    self->serial = serial;
    self->released = base_alloc((size_t)net->ranks * NET_LANES, sizeof *self->released);
    self->base = (net_transport){.rank = net_member_place(net, net->rank),
                                 .ranks = net->ranks,
                                 .batch_bytes = net->transport->batch_bytes,
                                 .window_bytes = net->transport->window_bytes,
                                 .released = self->released,
                                 .windows = &windows,
                                 .send = send_message,
                                 .credit = credit,
                                 .progress = progress,
                                 .nanoseconds = nanoseconds,
                                 .close = close_nested_port};
    return net_create(&self->base);
}
