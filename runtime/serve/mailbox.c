#include "serve/mailbox.h"

#include <sys/eventfd.h>
#include <unistd.h>

#include "serve/call.h"

bool serve_mailbox_init(serve_mailbox *mailbox) {
    *mailbox = (serve_mailbox){.lock = PTHREAD_MUTEX_INITIALIZER, .descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    return mailbox->descriptor >= 0;
}

void serve_mailbox_destroy(serve_mailbox *mailbox) {
    if (mailbox->descriptor >= 0) close(mailbox->descriptor);
    pthread_mutex_destroy(&mailbox->lock);
}

/* The flag and the descriptor change together, under the lock. If they could differ, the owner would spin or sleep. */
static void ring_and_unlock(serve_mailbox *mailbox) {
    if (!atomic_exchange(&mailbox->rung, true)) eventfd_write(mailbox->descriptor, 1);
    pthread_mutex_unlock(&mailbox->lock);
}

bool serve_mailbox_put(serve_mailbox *mailbox, serve_call *call) {
    pthread_mutex_lock(&mailbox->lock);
    if (mailbox->closed) {
        pthread_mutex_unlock(&mailbox->lock);
        return false;
    }
    call->next = NULL;
    *(mailbox->last ? &mailbox->last->next : &mailbox->first) = call;
    mailbox->last = call;
    ring_and_unlock(mailbox);
    return true;
}

void serve_mailbox_ring(serve_mailbox *mailbox) {
    if (serve_mailbox_has_rung(mailbox)) return;
    pthread_mutex_lock(&mailbox->lock);
    ring_and_unlock(mailbox);
}

void serve_mailbox_close(serve_mailbox *mailbox) {
    pthread_mutex_lock(&mailbox->lock);
    mailbox->closed = true;
    ring_and_unlock(mailbox);
}

serve_call *serve_mailbox_take(serve_mailbox *mailbox, bool *closed) {
    pthread_mutex_lock(&mailbox->lock);
    serve_call *calls = mailbox->first;
    mailbox->first = mailbox->last = NULL;
    if (atomic_exchange(&mailbox->rung, false)) eventfd_read(mailbox->descriptor, &(eventfd_t){0});
    if (closed) *closed = mailbox->closed;
    pthread_mutex_unlock(&mailbox->lock);
    return calls;
}
