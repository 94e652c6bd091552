/* A queue of calls from any thread to one, with a descriptor that is readable while there is something to look at. */
#ifndef SERVE_MAILBOX_H
#define SERVE_MAILBOX_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

struct serve_call;

typedef struct {
    pthread_mutex_t lock;
    struct serve_call *first, *last;
    atomic_bool rung;
    bool closed;
    int descriptor;
} serve_mailbox;

/* False, with errno, if there is no descriptor to be had. It must be destroyed either way. */
bool serve_mailbox_init(serve_mailbox *mailbox);
void serve_mailbox_destroy(serve_mailbox *mailbox);

/* False if it is closed. */
bool serve_mailbox_put(serve_mailbox *mailbox, struct serve_call *call);
/* Wakes the owner, for news that lies elsewhere. */
void serve_mailbox_ring(serve_mailbox *mailbox);
/* Refuses further calls, and rings. */
void serve_mailbox_close(serve_mailbox *mailbox);

/* All that it holds, oldest first, linked by `next`. Sets `*closed`, unless that is NULL. */
struct serve_call *serve_mailbox_take(serve_mailbox *mailbox, bool *closed);

static inline bool serve_mailbox_has_rung(serve_mailbox *mailbox) { return atomic_load(&mailbox->rung); }

#endif
