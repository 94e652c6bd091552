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
    net_port *self = base_alloc(1, sizeof *self);
    self->rank = transport->rank;
    self->ranks = transport->ranks;
    self->transport = transport;
    self->channels = base_alloc((size_t)self->ranks * NET_LANES, sizeof *self->channels);
    self->backlog_limit = transport->window_bytes ? transport->window_bytes : NET_BACKLOG_BYTES;
    for (net_lane lane = 0; lane < NET_LANES; lane++) self->window[lane] = window_of(transport, lane);

    size_t batch_bytes = NET_LARGEST_BATCH_BYTES;
    while (batch_bytes > NET_SMALLEST_BATCH_BYTES && batch_bytes * self->ranks > NET_OPEN_BATCH_BYTES) batch_bytes /= 2;
    self->batch_words = (BASE_MIN(batch_bytes, transport->batch_bytes) - sizeof(net_message)) / sizeof(uint64_t);
    transport->net = self;
    return self;
}

void net_destroy(net_port *self) {
    self->transport->net = NULL;
    self->transport->close(self->transport);
    for (size_t i = 0; i < (size_t)self->ranks * NET_LANES; i++) {
        net_queue_free(&self->channels[i].backlog);
        net_queue_free(&(net_queue){.first = self->channels[i].early});
    }
    for (net_lane lane = 0; lane < NET_LANES; lane++) net_queue_free(&self->ready[lane]);
    net_pool_free(&self->pool);
    free(self->stalled.items);
    free(self->channels);
    free(self);
}

static uint32_t charge_of(const net_message *message) {
    return (uint32_t)net_message_wire_bytes(message) + MESSAGE_OVERHEAD_BYTES;
}

static size_t buffer_bytes(const net_message *message) { return message->capacity * sizeof(uint64_t); }

static bool has_credit(const net_port *self, uint32_t index) {
    uint32_t peer = index / NET_LANES, lane = index % NET_LANES;
    uint64_t released = peer == self->rank ? self->released_here[lane] : self->transport->released[index];
    return self->channels[index].charged - released < self->window[lane];
}

static void transmit(net_port *self, uint32_t index, net_message *message) {
    uint32_t peer = index / NET_LANES;
    self->channels[index].charged += charge_of(message);
    if (peer == self->rank)
        net_queue_push(&self->ready[message->header.lane], message);
    else
        self->transport->send(self->transport, peer, message);
}

void net_send(net_port *self, net_lane lane, uint32_t peer, net_message *message) {
    uint32_t index = peer * NET_LANES + lane;
    net_channel *channel = &self->channels[index];
    message->header.source = self->rank;
    message->header.lane = lane;
    message->header.sequence = channel->next_out++;
    if (peer != self->rank) {
        self->sent[lane]++;
        self->sent_bytes += net_message_wire_bytes(message);
    }
    if (!channel->backlog.first && has_credit(self, index)) {
        transmit(self, index, message);
        return;
    }
    if (!channel->backlog.first) BASE_PUSH(self->stalled, index);
    self->backlog_bytes[lane] += buffer_bytes(message);
    net_queue_push(&channel->backlog, message);
}

void net_post(net_port *self, net_lane lane, uint32_t peer, uint64_t stamp, const void *bytes, size_t length) {
    net_message *message = net_message_new(&self->pool, net_words_for(length));
    message->header.stamp = stamp;
    if (length) {
        message->words[message->length - 1] = 0;
        memcpy(message->words, bytes, length);
    }
    net_send(self, lane, peer, message);
}

void net_arrive(net_port *self, const void *wire, size_t bytes) {
    net_message *message = net_message_new(&self->pool, net_words_for(bytes - sizeof(net_header)));
    memcpy((char *)message + offsetof(net_message, header), wire, bytes);
    net_lane lane = message->header.lane;
    net_channel *channel = &self->channels[message->header.source * NET_LANES + lane];

    net_message **place = &channel->early;
    while (*place && (int32_t)((*place)->header.sequence - message->header.sequence) < 0) place = &(*place)->next;
    message->next = *place;
    *place = message;
    while ((message = channel->early) && message->header.sequence == channel->next_in) {
        channel->early = message->next;
        channel->next_in++;
        net_queue_push(&self->ready[lane], message);
    }
}

void net_release(net_port *self, net_message *message) {
    uint32_t peer = message->header.source, charge = charge_of(message);
    net_lane lane = message->header.lane;
    net_message_free(message);
    if (peer == self->rank) {
        self->released_here[lane] += charge;
    } else if (lane != NET_CONTROL) {
        net_channel *channel = &self->channels[peer * NET_LANES + lane];
        channel->owed += charge;
        if (channel->owed < self->window[lane] / 4) return;
        self->transport->credit(self->transport, peer, lane, channel->owed);
        channel->owed = 0;
    }
}

bool net_progress(net_port *self) {
    bool moved = self->transport->progress(self->transport);
    for (size_t i = 0; i < self->stalled.count;) {
        uint32_t index = self->stalled.items[i];
        net_queue *backlog = &self->channels[index].backlog;
        while (backlog->first && has_credit(self, index)) {
            net_message *message = net_queue_pop(backlog);
            self->backlog_bytes[index % NET_LANES] -= buffer_bytes(message);
            transmit(self, index, message);
            moved = true;
        }
        if (backlog->first)
            i++;
        else
            self->stalled.items[i] = self->stalled.items[--self->stalled.count];
    }
    return moved;
}

void net_sleep(net_port *self, const int *descriptors, size_t count, uint64_t nanoseconds) {
    if (self->stalled.count) nanoseconds = BASE_MIN(nanoseconds, CREDIT_NAP_NANOSECONDS);
    self->transport->sleep(self->transport, descriptors, count, nanoseconds);
}
