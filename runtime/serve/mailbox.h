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
    atomic_bool signalled;
    atomic_bool closed;
    int descriptor;
} serve_mailbox;

/* False, with errno, if there is no descriptor to be had. It must be destroyed either way. */
bool serve_mailbox_init(serve_mailbox *mailbox);
void serve_mailbox_destroy(serve_mailbox *mailbox);

/* A closed mailbox sends the call back as ENGINE_ENDING. */
void serve_mailbox_put(serve_mailbox *mailbox, struct serve_call *call);
/* Wakes the owner, for news that lies elsewhere. */
void serve_mailbox_signal(serve_mailbox *mailbox);
/* Sends back the calls that it holds, refuses further ones, and stays signalled. */
void serve_mailbox_close(serve_mailbox *mailbox);

/* Handles all that it holds, oldest first. False if there were none. */
bool serve_mailbox_drain(serve_mailbox *mailbox, void (*handle)(struct serve_call *));

static inline bool serve_mailbox_is_signalled(serve_mailbox *mailbox) { return atomic_load(&mailbox->signalled); }

#endif
