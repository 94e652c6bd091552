/* A message and its buffer. Everything from `header` on is what travels:
 *
 *   [ next, capacity, length ][ source, lane, ranks, sequence, stamp ][ words ... ]
 *     stays here                header                                               */
#ifndef NET_MESSAGE_H
#define NET_MESSAGE_H

#include <stddef.h>
#include <stdint.h>

/* Lanes are ordered and credited apart, so that messages held back in one never block another. */
typedef enum { NET_CONTROL, NET_SERVICE, NET_STREAM, NET_WORK, NET_ROWS, NET_LANES } net_lane;

typedef struct {
    uint32_t source : 14, lane : 3;
    uint32_t ranks : 15; /* as the sender counts them, from which its credit window follows */
    uint32_t sequence;   /* per lane and pair of ranks; once in order, the channel's incarnation */
    uint64_t stamp;      /* the sender's to use */
} net_header;

typedef struct net_message {
    struct net_message *next;
    struct net_pool *pool;
    uint32_t capacity, length; /* in words */
    net_header header;
    uint64_t words[];
} net_message;

static inline size_t net_message_wire_bytes(const net_message *message) {
    return sizeof(net_header) + message->length * sizeof(uint64_t);
}

static inline size_t net_words_for(size_t bytes) { return (bytes + sizeof(uint64_t) - 1) / sizeof(uint64_t); }

typedef struct {
    net_message *first, *last;
} net_queue;

static inline void net_queue_push(net_queue *queue, net_message *message) {
    message->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = message;
    queue->last = message;
}

static inline net_message *net_queue_pop(net_queue *queue) {
    net_message *message = queue->first;
    if (message) queue->first = message->next;
    return message;
}

/* Buffers by powers of two, the most recently used first since it is still in the cache. */
enum { NET_POOL_CLASSES = 10 };
typedef struct net_pool {
    net_message *spare[NET_POOL_CLASSES];
    size_t spare_bytes, bytes, peak_bytes;
} net_pool;

net_message *net_message_new(net_pool *pool, size_t words);
net_message *net_message_from_wire(net_pool *pool, const void *wire, size_t bytes);
void net_message_free(net_message *message);
void net_queue_free(net_queue *queue);
void net_queue_drop_from(net_queue *queue, uint32_t source);
void net_pool_free(net_pool *pool);

#endif
