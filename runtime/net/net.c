#include "net/net.h"

#include <string.h>

#include "net/tuning.h"

enum { MESSAGE_OVERHEAD_BYTES = 128, CREDIT_NAP_NANOSECONDS = 200000 };

static size_t window_of(const net_transport *transport, net_lane lane) {
    if (lane == NET_CONTROL) return SIZE_MAX; /* each of its messages waits for an answer, which is bound enough */
    if (transport->window_bytes) return transport->window_bytes;
    return (lane == NET_STREAM ? NET_STREAM_WINDOW_BYTES : NET_OTHER_WINDOW_BYTES) / transport->ranks;
}

net_port *net_create(net_transport *transport) {
    net_port *net = base_alloc(1, sizeof *net);
    net->rank = transport->rank;
    net->ranks = transport->ranks;
    net->transport = transport;
    net->channels = base_alloc((size_t)net->ranks * NET_LANES, sizeof *net->channels);
    net->backlog_limit = transport->window_bytes ? transport->window_bytes : NET_BACKLOG_BYTES;
    for (net_lane lane = 0; lane < NET_LANES; lane++) net->window[lane] = window_of(transport, lane);

    size_t batch_bytes = NET_LARGEST_BATCH_BYTES;
    while (batch_bytes > NET_SMALLEST_BATCH_BYTES && batch_bytes * net->ranks > NET_OPEN_BATCH_BYTES) batch_bytes /= 2;
    net->batch_words = (BASE_MIN(batch_bytes, transport->batch_bytes) - sizeof(net_message)) / sizeof(uint64_t);
    transport->net = net;
    return net;
}

void net_destroy(net_port *net) {
    net->transport->net = NULL;
    net->transport->close(net->transport);
    for (size_t i = 0; i < (size_t)net->ranks * NET_LANES; i++) {
        net_queue_free(&net->channels[i].backlog);
        net_queue_free(&(net_queue){.first = net->channels[i].early});
    }
    for (net_lane lane = 0; lane < NET_LANES; lane++) net_queue_free(&net->ready[lane]);
    net_pool_free(&net->pool);
    free(net->stalled.items);
    free(net->channels);
    free(net);
}

static uint32_t charge_of(const net_message *message) {
    return (uint32_t)net_message_wire_bytes(message) + MESSAGE_OVERHEAD_BYTES;
}

static size_t buffer_bytes(const net_message *message) { return message->capacity * sizeof(uint64_t); }

static bool has_credit(const net_port *net, uint32_t index) {
    uint32_t peer = index / NET_LANES, lane = index % NET_LANES;
    uint64_t released = peer == net->rank ? net->released_here[lane] : net->transport->released[index];
    return net->channels[index].charged - released < net->window[lane];
}

static void transmit(net_port *net, uint32_t index, net_message *message) {
    uint32_t peer = index / NET_LANES;
    net->channels[index].charged += charge_of(message);
    if (peer == net->rank)
        net_queue_push(&net->ready[message->header.lane], message);
    else
        net->transport->send(net->transport, peer, message);
}

void net_send(net_port *net, net_lane lane, uint32_t peer, net_message *message) {
    uint32_t index = peer * NET_LANES + lane;
    net_channel *channel = &net->channels[index];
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
    net_message *message = net_message_new(&net->pool, net_words_for(bytes - sizeof(net_header)));
    memcpy((char *)message + offsetof(net_message, header), wire, bytes);
    net_lane lane = message->header.lane;
    net_channel *channel = &net->channels[message->header.source * NET_LANES + lane];

    net_message **place = &channel->early;
    while (*place && (int32_t)((*place)->header.sequence - message->header.sequence) < 0) place = &(*place)->next;
    message->next = *place;
    *place = message;
    while ((message = channel->early) && message->header.sequence == channel->next_in) {
        channel->early = message->next;
        channel->next_in++;
        net_queue_push(&net->ready[lane], message);
    }
}

void net_release(net_port *net, net_message *message) {
    uint32_t peer = message->header.source, charge = charge_of(message);
    net_lane lane = message->header.lane;
    net_message_free(message);
    if (peer == net->rank) {
        net->released_here[lane] += charge;
    } else if (lane != NET_CONTROL) {
        net_channel *channel = &net->channels[peer * NET_LANES + lane];
        channel->owed += charge;
        if (channel->owed < net->window[lane] / 4) return;
        net->transport->credit(net->transport, peer, lane, channel->owed);
        channel->owed = 0;
    }
}

bool net_progress(net_port *net) {
    bool moved = net->transport->progress(net->transport);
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
    if (net->stalled.count) nanoseconds = BASE_MIN(nanoseconds, CREDIT_NAP_NANOSECONDS);
    net->transport->sleep(net->transport, descriptors, count, nanoseconds);
}
