#include "net/net.h"

#include <string.h>

#include "net/channel.h"
#include "net/peers.h"
#include "net/tuning.h"

enum { MESSAGE_OVERHEAD_BYTES = 128, CREDIT_NAP_NANOSECONDS = 200000 };

static size_t window_of(const net_port *net, net_lane lane, uint32_t ranks) {
    if (lane == NET_CONTROL) return SIZE_MAX; /* each of its messages waits for an answer, which is bound enough */
    if (net->transport->window_bytes) return net->transport->window_bytes;
    return (lane == NET_STREAM ? NET_STREAM_WINDOW_BYTES : NET_OTHER_WINDOW_BYTES) / ranks;
}

static void count_members(net_port *net, uint32_t ranks) {
    net->ranks = ranks;
    for (net_lane lane = 0; lane < NET_LANES; lane++) net->window[lane] = window_of(net, lane, ranks);
}

void net_set_members(net_port *net, const uint32_t *seats, uint32_t count) {
    memmove(net->members, seats, count * sizeof *seats);
    count_members(net, count);
}

uint32_t net_member_place(const net_port *net, uint32_t seat) {
    uint32_t low = 0;
    for (uint32_t high = net->ranks; low < high;) {
        uint32_t middle = (low + high) / 2;
        if (net->members[middle] < seat)
            low = middle + 1;
        else
            high = middle;
    }
    return low < net->ranks && net->members[low] == seat ? low : net->ranks;
}

void net_take_seat(net_port *net, uint32_t seat, uint32_t seats) {
    net_transport *transport = net->transport;
    net->rank = transport->rank = seat;
    net->seats = seats;
    net->members = base_alloc(seats, sizeof *net->members);
    net->channels = base_alloc((size_t)seats * NET_LANES, sizeof *net->channels);
    net_set_members(net, &seat, 1);
    net_channels_open(net, seat);
    if (!net->peers) return;
    transport->links = base_alloc(seats, sizeof *transport->links);
    transport->released = net->peers->released = base_alloc((size_t)seats * NET_LANES, sizeof *transport->released);
}

static void seat_first_ranks(net_port *net, uint32_t rank, uint32_t ranks) {
    uint32_t elastic_seats = BASE_MIN(BASE_MAX(NET_FEWEST_SEATS, NET_SEATS_PER_RANK * ranks), NET_MAX_RANKS);
    net_take_seat(net, rank, net->peers ? elastic_seats : ranks);
    count_members(net, ranks);
    for (uint32_t seat = 0; seat < ranks; seat++) {
        net->members[seat] = seat;
        if (!net->peers) net_channels_open(net, seat);
    }
}

net_port *net_create(net_transport *transport) {
    net_port *net = base_alloc(1, sizeof *net);
    net->rank = NET_NO_SEAT;
    net->transport = transport;
    net->backlog_limit = transport->window_bytes ? transport->window_bytes : NET_BACKLOG_BYTES;
    if (transport->link_calls) net->peers = base_alloc(1, sizeof *net->peers);
    if (transport->ranks) seat_first_ranks(net, transport->rank, transport->ranks);

    size_t batch_bytes = NET_LARGEST_BATCH_BYTES;
    while (batch_bytes > NET_SMALLEST_BATCH_BYTES && batch_bytes * net->ranks > NET_OPEN_BATCH_BYTES) batch_bytes /= 2;
    net->batch_words = (BASE_MIN(batch_bytes, transport->batch_bytes) - sizeof(net_message)) / sizeof(uint64_t);
    transport->net = net;
    return net;
}

void net_destroy(net_port *net) {
    if (net->peers) net_peers_leave(net);
    net->transport->net = NULL;
    net->transport->close(net->transport);
    for (size_t i = 0; i < (size_t)net->seats * NET_LANES; i++) {
        net_queue_free(&net->channels[i].backlog);
        net_queue_free(&(net_queue){.first = net->channels[i].early});
    }
    for (net_lane lane = 0; lane < NET_LANES; lane++) net_queue_free(&net->ready[lane]);
    net_pool_free(&net->pool);
    free(net->stalled.items);
    free(net->channels);
    free(net->members);
    free(net);
}

static uint32_t charge_of(const net_message *message) {
    return (uint32_t)net_message_wire_bytes(message) + MESSAGE_OVERHEAD_BYTES;
}

static size_t buffer_bytes(const net_message *message) { return message->capacity * sizeof(uint64_t); }

static bool has_credit(const net_port *net, uint32_t index) {
    uint32_t peer = index / NET_LANES, lane = index % NET_LANES;
    uint64_t released = peer == net->rank ? net->released_here[lane] : net->transport->released[index];
    return net->channels[index].charged - released < net->channels[index].window;
}

/* A new window takes effect with the message that tells the receiver of it. Were it sooner, the receiver could sit on
 * more credit than the whole window. */
BASE_INLINE void transmit(net_port *net, uint32_t index, net_message *message) {
    uint32_t peer = index / NET_LANES;
    net->channels[index].charged += charge_of(message);
    net->channels[index].window = net->window[index % NET_LANES];
    message->header.ranks = net->ranks;
    if (peer == net->rank)
        net_queue_push(&net->ready[message->header.lane], message);
    else
        net->transport->send(net->transport, peer, message);
}

void net_send(net_port *net, net_lane lane, uint32_t peer, net_message *message) {
    uint32_t index = peer * NET_LANES + lane;
    net_channel *channel = &net->channels[index];
    if (BASE_UNLIKELY(!channel->open)) {
        net_message_free(message);
        return;
    }
    message->header.source = net->rank;
    message->header.lane = lane;
    message->header.sequence = channel->next_out++;
    if (peer != net->rank) {
        net->sent[lane]++;
        net->sent_bytes += net_message_wire_bytes(message);
    }
    if (!channel->backlog.first && has_credit(net, index)) {
        transmit(net, index, message);
        return;
    }
    if (!channel->backlog.first) BASE_PUSH(net->stalled, index);
    net->backlog_bytes[lane] += buffer_bytes(message);
    net_queue_push(&channel->backlog, message);
}

void net_post(net_port *net, net_lane lane, uint32_t peer, uint64_t stamp, const void *bytes, size_t length) {
    net_message *message = net_message_new(&net->pool, net_words_for(length));
    message->header.stamp = stamp;
    if (length) {
        message->words[message->length - 1] = 0;
        memcpy(message->words, bytes, length);
    }
    net_send(net, lane, peer, message);
}

void net_arrive(net_port *net, const void *wire, size_t bytes) {
    net_channel_accept(net, net_message_from_wire(&net->pool, wire, bytes));
}

void net_channel_accept(net_port *net, net_message *message) {
    net_lane lane = message->header.lane;
    net_channel *channel = &net->channels[message->header.source * NET_LANES + lane];

    net_message **place = &channel->early;
    while (*place && (int32_t)((*place)->header.sequence - message->header.sequence) < 0) place = &(*place)->next;
    message->next = *place;
    *place = message;
    while ((message = channel->early) && message->header.sequence == channel->next_in) {
        channel->early = message->next;
        channel->next_in++;
        channel->owed_most = (uint32_t)(window_of(net, lane, message->header.ranks) / 4);
        message->header.sequence = channel->incarnation;
        net_queue_push(&net->ready[lane], message);
    }
}

void net_release(net_port *net, net_message *message) {
    uint32_t peer = message->header.source, incarnation = message->header.sequence, charge = charge_of(message);
    net_lane lane = message->header.lane;
    net_channel *channel = &net->channels[peer * NET_LANES + lane];
    net_message_free(message);
    if (peer == net->rank) {
        net->released_here[lane] += charge;
    } else if (lane != NET_CONTROL && incarnation == channel->incarnation) {
        channel->owed += charge;
        if (channel->owed < channel->owed_most) return;
        if (net->peers)
            net_peers_credit(net, peer, lane, channel->owed);
        else
            net->transport->credit(net->transport, peer, lane, channel->owed);
        channel->owed = 0;
    }
}

void net_channels_open(net_port *net, uint32_t seat) {
    for (net_lane lane = 0; lane < NET_LANES; lane++) {
        net_channel *channel = &net->channels[seat * NET_LANES + lane];
        *channel = (net_channel){.window = net->window[lane], .incarnation = channel->incarnation, .open = true};
    }
}

void net_channels_shut(net_port *net, uint32_t seat, bool send_backlog) {
    for (uint32_t index = seat * NET_LANES; index < (seat + 1) * NET_LANES; index++) {
        net->channels[index].open = false;
        for (net_message *message; (message = net_queue_pop(&net->channels[index].backlog));) {
            net->backlog_bytes[index % NET_LANES] -= buffer_bytes(message);
            if (send_backlog)
                transmit(net, index, message);
            else
                net_message_free(message);
        }
    }
    for (size_t i = net->stalled.count; i--;)
        if (net->stalled.items[i] / NET_LANES == seat) net->stalled.items[i] = net->stalled.items[--net->stalled.count];
}

void net_channels_forget(net_port *net, uint32_t seat) {
    for (net_lane lane = 0; lane < NET_LANES; lane++) {
        net_channel *channel = &net->channels[seat * NET_LANES + lane];
        net_queue_free(&(net_queue){.first = channel->early});
        net_queue_drop_from(&net->ready[lane], seat);
        *channel = (net_channel){.incarnation = channel->incarnation + 1};
    }
}

uint32_t net_channels_sent(const net_port *net, uint32_t seat) {
    uint32_t count = 0;
    for (net_lane lane = 0; lane < NET_LANES; lane++) count += net->channels[seat * NET_LANES + lane].next_out;
    return count;
}

uint32_t net_channels_arrived(const net_port *net, uint32_t seat) {
    uint32_t count = 0;
    for (net_lane lane = 0; lane < NET_LANES; lane++) count += net->channels[seat * NET_LANES + lane].next_in;
    return count;
}

bool net_progress(net_port *net) {
    bool moved = net->transport->progress(net->transport);
    if (net->peers) moved |= net_peers_progress(net);
    for (size_t i = 0; i < net->stalled.count;) {
        uint32_t index = net->stalled.items[i];
        net_queue *backlog = &net->channels[index].backlog;
        while (backlog->first && has_credit(net, index)) {
            net_message *message = net_queue_pop(backlog);
            net->backlog_bytes[index % NET_LANES] -= buffer_bytes(message);
            transmit(net, index, message);
            moved = true;
        }
        if (backlog->first)
            i++;
        else
            net->stalled.items[i] = net->stalled.items[--net->stalled.count];
    }
    return moved;
}

void net_sleep(net_port *net, const int *descriptors, size_t count, uint64_t nanoseconds) {
    if (net->peers)
        nanoseconds = net_peers_before_sleep(net, nanoseconds);
    else if (net->stalled.count)
        nanoseconds = BASE_MIN(nanoseconds, CREDIT_NAP_NANOSECONDS);
    net->transport->sleep(net->transport, descriptors, count, nanoseconds);
}
