#include "net/peers.h"

#include "net/card.h"
#include "net/channel.h"
#include "net/heartbeat.h"
#include "net/served_get.h"
#include "net/tuning.h"

enum { STEPS_PER_CLOCK = 64, LEAVING_NAP_NANOSECONDS = 2000000 };

static net_link *link_at(const net_port *net, uint32_t seat) {
    return net->peers && seat < net->seats ? net->transport->links[seat] : NULL;
}

static bool is_former(const net_peers *peers, uint64_t identity) {
    for (size_t i = peers->former.count; i--;)
        if (peers->former.items[i] == identity) return true;
    return false;
}

bool net_is_connected(const net_port *net, uint32_t seat) {
    return seat < net->seats && (!net->peers || seat == net->rank || link_at(net, seat));
}

static remo_status make_own_card(net_port *net, base_error *error) {
    net_transport *transport = net->transport;
    if (net->peers->own_card.count) return REMO_OK;
    base_bytes address = {0};
    remo_status status = transport->link_calls->address(transport, &address, error);
    if (!status)
        net_card_write(&net->peers->own_card, (net_card_fields){transport->identity, {address.items, address.count}});
    free(address.items);
    return status;
}

remo_status net_card(net_port *net, uint32_t seat, base_bytes *card, base_error *error) {
    if (!net->peers) return base_fail(error, REMO_WRONG_CALL, "the ranks of this job are fixed");
    const net_link *link = link_at(net, seat);
    if (!link && seat != net->rank && seat != NET_NO_SEAT)
        return base_fail(error, REMO_WRONG_CALL, "rank %u is not connected", seat);
    if (!link && make_own_card(net, error)) return error->status;
    const base_bytes *known = link ? &link->card : &net->peers->own_card;
    base_bytes_add(card, known->items, known->count);
    return REMO_OK;
}

static void receive_signal(net_port *net, net_link *link, net_message *signal) {
    switch (signal->header.stamp) {
    case NET_SIGNAL_CREDIT: net->peers->released[link->seat * NET_LANES + signal->words[0]] += signal->words[1]; break;
    case NET_SIGNAL_CLOSE:
        link->peer_closed = net->transport->links_changed = true;
        link->last_count = (uint32_t)signal->words[0];
        break;
    case NET_SIGNAL_PING:
    case NET_SIGNAL_READ:
    case NET_SIGNAL_WORDS: net_queue_push(&net->peers->to_answer, signal); return;
    default: break;
    }
    net_message_free(signal);
}

static bool receive(net_port *net, net_link *link, net_message *message) {
    link->silent_rounds = 0;
    if (message->header.lane == NET_SIGNAL_LANE) {
        receive_signal(net, link, message);
        return false;
    }
    net->transport->links_changed |= link->peer_closed;
    net_channel_accept(net, message);
    return true;
}

/* A close that crosses this rank's own is as good as an acknowledgement. */
static void receive_former(net_peers *peers, uint64_t identity, const net_header *header) {
    if (header->lane != NET_SIGNAL_LANE) return;
    if (header->stamp != NET_SIGNAL_CLOSE && header->stamp != NET_SIGNAL_CLOSE_ACK) return;
    for (size_t i = 0; i < peers->closing.count; i++)
        if (peers->closing.items[i]->identity == identity) peers->closing.items[i]->send_shut = true;
}

bool net_arrive_from(net_port *net, uint64_t identity, const void *wire, size_t bytes) {
    net_message *message = net_message_from_wire(&net->pool, wire, bytes);
    net_link *link = link_at(net, message->header.source);
    if (link && link->identity == identity) return receive(net, link, message);
    if (is_former(net->peers, identity)) {
        receive_former(net->peers, identity, &message->header);
        net_message_free(message);
    } else {
        BASE_PUSH(net->peers->kept, (net_kept){identity, message});
    }
    return false;
}

void net_link_break(net_transport *transport, net_link *link) { link->broken = transport->links_changed = true; }

static void receive_kept(net_port *net, net_link *link) {
    net_peers *peers = net->peers;
    size_t left = 0;
    for (size_t i = 0; i < peers->kept.count; i++) {
        net_kept kept = peers->kept.items[i];
        if (kept.identity == link->identity && kept.message->header.source == link->seat)
            receive(net, link, kept.message);
        else
            peers->kept.items[left++] = kept;
    }
    peers->kept.count = left;
}

static bool is_new(const net_port *net, uint64_t identity) {
    for (uint32_t seat = 0; seat < net->seats; seat++)
        if (link_at(net, seat) && link_at(net, seat)->identity == identity) return false;
    return identity != net->transport->identity && !is_former(net->peers, identity);
}

bool net_connect(net_port *net, uint32_t seat, base_text card) {
    net_transport *transport = net->transport;
    net_card_fields fields;
    base_error ignored;
    if (!net->peers || seat >= net->seats || !net_card_read(card, &fields)) return false;
    if (seat == net->rank) return fields.identity == transport->identity;
    if (link_at(net, seat) && link_at(net, seat)->identity == fields.identity) return true;
    if (!is_new(net, fields.identity) || make_own_card(net, &ignored)) return false;
    net_link *link = transport->link_calls->open(transport, fields.address);
    if (!link) return false;

    net_disconnect(net, seat);
    link->identity = fields.identity;
    link->seat = seat;
    net_card_write(&link->card, fields);
    transport->links[seat] = link;
    memset(&net->peers->released[seat * NET_LANES], 0, NET_LANES * sizeof *net->peers->released);
    net_channels_open(net, seat);
    receive_kept(net, link);
    return true;
}

static void withdraw_loss(net_peers *peers, uint32_t seat) {
    size_t left = 0;
    for (size_t i = 0; i < peers->lost.count; i++)
        if (peers->lost.items[i] != seat) peers->lost.items[left++] = peers->lost.items[i];
    peers->lost.count = left;
}

void net_disconnect(net_port *net, uint32_t seat) {
    net_link *link = link_at(net, seat);
    if (!link) return;
    net_peers *peers = net->peers;
    net_channels_shut(net, seat, !link->lost && !link->peer_closed);
    net_message *closing = net_signal_new(net, NET_SIGNAL_CLOSE, 1);
    closing->words[0] = net_channels_sent(net, seat);
    net_signal_send(net, link, closing);

    net_channels_forget(net, seat);
    net_queue_drop_from(&peers->to_answer, seat);
    net_served_gets_fail(link);
    withdraw_loss(peers, seat);
    net->transport->links[seat] = NULL;
    net->transport->unsent -= link->unsent;
    link->detached = true;
    link->send_shut |= link->peer_closed;
    link->close_by = net_nanoseconds(net) + NET_CLOSE_SECONDS * UINT64_C(1000000000);
    BASE_PUSH(peers->closing, link);
    BASE_PUSH(peers->former, link->identity);
}

bool net_next_lost(net_port *net, uint32_t *seat) {
    if (!net->peers || !net->peers->lost.count) return false;
    *seat = net->peers->lost.items[0];
    withdraw_loss(net->peers, *seat);
    return true;
}

remo_status net_check_start(net_port *net) {
    base_error *error = &net->transport->error;
    uint32_t seat;
    if (!error->status && net_next_lost(net, &seat)) base_fail(error, REMO_FAILED, NET_LOSS_FORMAT, seat, net->rank);
    return error->status;
}

void net_peers_credit(net_port *net, uint32_t seat, net_lane lane, uint64_t bytes) {
    net_message *credit = net_signal_new(net, NET_SIGNAL_CREDIT, 2);
    credit->words[0] = lane;
    credit->words[1] = bytes;
    net_signal_send(net, link_at(net, seat), credit);
}

static bool answer_signals(net_port *net) {
    bool read = false;
    for (net_message *signal; (signal = net_queue_pop(&net->peers->to_answer)); net_message_free(signal)) {
        net_link *link = link_at(net, signal->header.source);
        read |= signal->header.stamp != NET_SIGNAL_PING;
        switch (signal->header.stamp) {
        case NET_SIGNAL_PING: net_signal_send(net, link, net_signal_new(net, NET_SIGNAL_PONG, 0)); break;
        case NET_SIGNAL_READ: net_served_get_serve(net, link, signal); break;
        default: net_served_get_take(net, link, signal);
        }
    }
    return read;
}

/* Stops sending to a peer that has died, or whose last message is here. */
static void review(net_port *net, net_link *link) {
    bool has_left = link->peer_closed && link->last_count == net_channels_arrived(net, link->seat);
    if (link->send_shut || !(has_left || link->broken)) return;
    if (has_left)
        net_signal_send(net, link, net_signal_new(net, NET_SIGNAL_CLOSE_ACK, 0));
    else
        net_peers_lose(net->peers, link);
    link->send_shut = true;
    net_channels_shut(net, link->seat, false);
    net_served_gets_fail(link);
}

static bool is_drained(const net_link *link) {
    return link->broken || link->lost || (link->send_shut && !link->unsent);
}

static void close_link(net_port *net, net_link *link) {
    free(link->card.items);
    net->transport->link_calls->close(net->transport, link);
}

/* A view's pointer must stay good, and its key may not outlive the link. */
static void close_drained(net_port *net, uint64_t now) {
    net_peers *peers = net->peers;
    for (size_t i = peers->closing.count; i--;) {
        net_link *link = peers->closing.items[i];
        if (link->views || !(is_drained(link) || now > link->close_by)) continue;
        peers->closing.items[i] = peers->closing.items[--peers->closing.count];
        close_link(net, link);
    }
}

bool net_peers_progress(net_port *net) {
    net_peers *peers = net->peers;
    bool moved = answer_signals(net);
    if (net->transport->links_changed) {
        net->transport->links_changed = false;
        for (uint32_t seat = 0; seat < net->seats; seat++)
            if (link_at(net, seat)) review(net, link_at(net, seat));
        moved = true;
    }
    if ((peers->timeout || peers->closing.count) && !peers->steps_to_clock--) {
        peers->steps_to_clock = STEPS_PER_CLOCK;
        uint64_t now = net_nanoseconds(net);
        moved |= net_heartbeat_check(net, now);
        close_drained(net, now);
    }
    return moved;
}

uint64_t net_peers_before_sleep(net_port *net, uint64_t nanoseconds) {
    net->peers->steps_to_clock = 0;
    return net->peers->to_answer.first || net->transport->links_changed ? 0
                                                                        : net_heartbeat_limit_sleep(net, nanoseconds);
}

/* Falls as messages leave and acknowledgements come. */
static size_t left_to_do(const net_peers *peers) {
    size_t left = 0;
    for (size_t i = 0; i < peers->closing.count; i++)
        if (!is_drained(peers->closing.items[i])) left += 1 + peers->closing.items[i]->unsent;
    return left;
}

static void linger(net_port *net) {
    net_transport *transport = net->transport;
    uint64_t give_up_at = 0;
    for (size_t left, before = SIZE_MAX; (left = left_to_do(net->peers)); before = left) {
        uint64_t now = net_nanoseconds(net);
        if (left < before) give_up_at = now + transport->link_calls->linger_nanoseconds;
        if (now >= give_up_at) return;
        if (!transport->progress(transport)) transport->sleep(transport, NULL, 0, LEAVING_NAP_NANOSECONDS);
    }
}

void net_peers_leave(net_port *net) {
    net_peers *peers = net->peers;
    for (uint32_t seat = 0; seat < net->seats; seat++) net_disconnect(net, seat);
    linger(net);
    for (size_t i = 0; i < peers->closing.count; i++) close_link(net, peers->closing.items[i]);
    for (size_t i = 0; i < peers->kept.count; i++) net_message_free(peers->kept.items[i].message);
    free(net->transport->links);
    free(peers->own_card.items);
    free(peers->released);
    free(peers->kept.items);
    free(peers->closing.items);
    free(peers->former.items);
    free(peers->lost.items);
    free(peers);
}
