#include "net/message.h"

#include <string.h>

#include "base/memory.h"
#include "net/tuning.h"

_Static_assert(NET_MAX_RANKS <= 1 << 14, "a header has 14 bits for a seat");

enum { SMALLEST_BYTES = 128 };

static unsigned class_of(size_t bytes) {
    return bytes <= SMALLEST_BYTES ? 0 : 64 - (unsigned)__builtin_clzll((bytes - 1) / SMALLEST_BYTES);
}

static size_t bytes_of(size_t words) { return sizeof(net_message) + words * sizeof(uint64_t); }

net_message *net_message_new(net_pool *pool, size_t words) {
    size_t bytes = bytes_of(words);
    unsigned size_class = class_of(bytes);
    net_message *message = NULL;
    if (size_class < NET_POOL_CLASSES) {
        bytes = (size_t)SMALLEST_BYTES << size_class;
        message = pool->spare[size_class];
    }
    if (message) {
        pool->spare[size_class] = message->next;
        pool->spare_bytes -= bytes;
    } else {
        message = base_resize(NULL, bytes, 1);
        pool->bytes += bytes;
        pool->peak_bytes = BASE_MAX(pool->peak_bytes, pool->bytes);
    }
    *message = (net_message){
        .pool = pool, .capacity = (uint32_t)((bytes - sizeof *message) / sizeof(uint64_t)), .length = (uint32_t)words};
    return message;
}

net_message *net_message_from_wire(net_pool *pool, const void *wire, size_t bytes) {
    net_message *message = net_message_new(pool, net_words_for(bytes - sizeof(net_header)));
    memcpy((char *)message + offsetof(net_message, header), wire, bytes);
    return message;
}

void net_message_free(net_message *message) {
    net_pool *pool = message->pool;
    size_t bytes = bytes_of(message->capacity);
    unsigned size_class = class_of(bytes);
    if (size_class < NET_POOL_CLASSES && pool->spare_bytes < NET_SPARE_BYTES) {
        message->next = pool->spare[size_class];
        pool->spare[size_class] = message;
        pool->spare_bytes += bytes;
    } else {
        pool->bytes -= bytes;
        free(message);
    }
}

void net_queue_free(net_queue *queue) {
    for (net_message *message; (message = net_queue_pop(queue));) net_message_free(message);
}

void net_queue_drop_from(net_queue *queue, uint32_t source) {
    net_queue left = {0};
    for (net_message *message; (message = net_queue_pop(queue));) {
        if (message->header.source == source)
            net_message_free(message);
        else
            net_queue_push(&left, message);
    }
    *queue = left;
}

void net_pool_free(net_pool *pool) {
    for (unsigned size_class = 0; size_class < NET_POOL_CLASSES; size_class++) {
        net_queue spare = {.first = pool->spare[size_class]};
        for (net_message *message; (message = net_queue_pop(&spare));) free(message);
    }
    *pool = (net_pool){0};
}
