/* Gathers small records into one batch per peer. Records of a kind stand together in runs, so that the receiver can
 * work through an array, and keep their order across runs and batches:
 *
 *   [ length | tag ][ record ][ record ] ... [ length | tag ][ record ] ...
 *
 * A batch leaves when it is full or flushed. */
#ifndef NET_OUTBOX_H
#define NET_OUTBOX_H

#include "net/net.h"

typedef struct {
    uint64_t *cursor, *end;
    uint64_t tag; /* of the open run; 0 while there is no batch. Only the low half travels. */
    bool listed;
    uint64_t *run;
    net_message *message;
} net_open_batch;

typedef struct {
    net_port *net;
    net_lane lane;
    uint64_t stamp; /* for every batch; flush before changing it */
    uint64_t fresh_tags;
    net_open_batch *batches;
    BASE_VECTOR(uint32_t) open;
} net_outbox;

void net_outbox_init(net_outbox *outbox, net_port *net, net_lane lane);
void net_outbox_free(net_outbox *outbox);

void net_outbox_replace_batch(net_outbox *outbox, uint32_t peer, size_t words);

static inline void net_outbox_close_run(net_open_batch *batch) {
    *batch->run = (uint64_t)(batch->cursor - batch->run - 1) << 32 | (uint32_t)batch->tag;
}

/* The next three give room for `words`, valid until the next call. A tag is not 0. */

/* At the start of a new run. */
__attribute__((returns_nonnull)) static inline uint64_t *net_outbox_begin(net_outbox *outbox, uint32_t peer,
                                                                          uint64_t tag, size_t words) {
    net_open_batch *batch = &outbox->batches[peer];
    if (1 + words <= (size_t)(batch->end - batch->cursor))
        net_outbox_close_run(batch);
    else
        net_outbox_replace_batch(outbox, peer, 1 + words);
    batch->tag = tag;
    batch->run = batch->cursor;
    batch->cursor += 1 + words;
    return batch->run + 1;
}

/* At the end of the open run; NULL if that has another tag, or no room. */
BASE_INLINE uint64_t *net_outbox_extend(const net_outbox *outbox, uint32_t peer, uint64_t tag, size_t words) {
    net_open_batch *batch = &outbox->batches[peer];
    uint64_t *record = batch->cursor;
    if (BASE_UNLIKELY(batch->tag != tag || words > (size_t)(batch->end - record))) return NULL;
    if (!record) __builtin_unreachable(); /* a batch with a tag has a buffer, so callers need no second test */
    batch->cursor = record + words;
    return record;
}

/* In whichever of the two is possible. */
BASE_INLINE uint64_t *net_outbox_add(net_outbox *outbox, uint32_t peer, uint32_t tag, size_t words) {
    uint64_t *record = net_outbox_extend(outbox, peer, tag, words);
    return record ? record : net_outbox_begin(outbox, peer, tag, words);
}

/* Arrives as `tag`, but extends no run that is open now. */
static inline uint64_t net_outbox_fresh_tag(net_outbox *outbox, uint32_t tag) {
    return (++outbox->fresh_tags << 33 | UINT64_C(1) << 32) | tag;
}

/* Both are true if anything left. */
bool net_outbox_flush_peer(net_outbox *outbox, uint32_t peer);
bool net_outbox_flush(net_outbox *outbox);

typedef struct {
    uint32_t tag;
    const uint64_t *words;
    size_t length;
} net_run;

/* Reads the run at `*offset`, which starts as 0, and steps over it. False at the end of the batch. */
static inline bool net_run_next(const net_message *batch, size_t *offset, net_run *run) {
    if (*offset == batch->length) return false;
    const uint64_t *head = &batch->words[*offset];
    *run = (net_run){.tag = (uint32_t)*head, .words = head + 1, .length = *head >> 32};
    *offset += 1 + run->length;
    return true;
}

#endif
