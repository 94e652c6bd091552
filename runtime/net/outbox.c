#include "net/outbox.h"

void net_outbox_init(net_outbox *outbox, net_port *net, net_lane lane) {
    *outbox = (net_outbox){.net = net, .lane = lane, .batches = base_alloc(net->seats, sizeof *outbox->batches)};
}

void net_outbox_free(net_outbox *outbox) {
    for (size_t i = 0; i < outbox->open.count; i++) {
        net_message *message = outbox->batches[outbox->open.items[i]].message;
        if (message) net_message_free(message);
    }
    free(outbox->batches);
    free(outbox->open.items);
}

bool net_outbox_flush_peer(net_outbox *outbox, uint32_t peer) {
    net_open_batch *batch = &outbox->batches[peer];
    net_message *message = batch->message;
    if (!message) return false;
    net_outbox_close_run(batch);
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

void net_outbox_replace_batch(net_outbox *outbox, uint32_t peer, size_t words) {
    net_open_batch *batch = &outbox->batches[peer];
    net_outbox_flush_peer(outbox, peer);
    size_t capacity = BASE_MAX(outbox->net->batch_words, words);
    batch->message = net_message_new(&outbox->net->pool, capacity);
    batch->cursor = batch->message->words;
    batch->end = batch->cursor + capacity;
    if (!batch->listed) BASE_PUSH(outbox->open, peer);
    batch->listed = true;
}
