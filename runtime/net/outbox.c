#include "net/outbox.h"

void net_outbox_init(net_outbox *outbox, net_port *net, net_lane lane) {
    *outbox = (net_outbox){.net = net, .lane = lane, .batches = base_alloc(net->ranks, sizeof *outbox->batches)};
}

void net_outbox_free(net_outbox *outbox) {
    for (size_t i = 0; i < outbox->open.count; i++) {
        net_message *message = outbox->batches[outbox->open.items[i]].message;
        if (message) net_message_free(message);
    }
    free(outbox->batches);
    free(outbox->open.items);
}

static void close_run(net_open_batch *batch) {
    *batch->run = (uint64_t)(batch->cursor - batch->run - 1) << 32 | batch->tag;
}

bool net_outbox_flush_peer(net_outbox *outbox, uint32_t peer) {
    net_open_batch *batch = &outbox->batches[peer];
    net_message *message = batch->message;
    if (!message) return false;
    close_run(batch);
    message->length = (uint32_t)(batch->cursor - message->words);
    message->header.stamp = outbox->stamp;
    *batch = (net_open_batch){.listed = true};
    net_send(outbox->net, outbox->lane, peer, message);
    return true;
}

bool net_outbox_flush(net_outbox *outbox) {
    bool sent = false;
    for (size_t i = 0; i < outbox->open.count; i++) {
        sent |= net_outbox_flush_peer(outbox, outbox->open.items[i]);
        outbox->batches[outbox->open.items[i]].listed = false;
    }
    outbox->open.count = 0;
    return sent;
}

void net_outbox_open_run(net_outbox *outbox, uint32_t peer, uint32_t tag, size_t words) {
    net_open_batch *batch = &outbox->batches[peer];
    if (batch->message && 1 + words <= (size_t)(batch->end - batch->cursor)) {
        close_run(batch);
    } else {
        net_outbox_flush_peer(outbox, peer);
        size_t capacity = BASE_MAX(outbox->net->batch_words, 1 + words);
        batch->message = net_message_new(&outbox->net->pool, capacity);
        batch->cursor = batch->message->words;
        batch->end = batch->cursor + capacity;
        if (!batch->listed) BASE_PUSH(outbox->open, peer);
        batch->listed = true;
    }
    batch->run = batch->cursor++;
    batch->tag = tag;
}
