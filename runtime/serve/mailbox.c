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
static void signal_and_unlock(serve_mailbox *mailbox) {
    if (!atomic_exchange(&mailbox->signalled, true)) eventfd_write(mailbox->descriptor, 1);
    pthread_mutex_unlock(&mailbox->lock);
}

static void turn_away(serve_call *call) {
    base_fail(&call->request.error, REMO_FAILED, "the job is ending");
    serve_call_return(call, ENGINE_ENDING);
}

void serve_mailbox_put(serve_mailbox *mailbox, serve_call *call) {
    pthread_mutex_lock(&mailbox->lock);
    if (mailbox->closed) {
        pthread_mutex_unlock(&mailbox->lock);
        turn_away(call);
        return;
    }
    call->next = NULL;
    *(mailbox->last ? &mailbox->last->next : &mailbox->first) = call;
    mailbox->last = call;
    signal_and_unlock(mailbox);
}

void serve_mailbox_signal(serve_mailbox *mailbox) {
    if (serve_mailbox_is_signalled(mailbox)) return;
    pthread_mutex_lock(&mailbox->lock);
    signal_and_unlock(mailbox);
}

void serve_mailbox_close(serve_mailbox *mailbox) {
    pthread_mutex_lock(&mailbox->lock);
    mailbox->closed = true;
    signal_and_unlock(mailbox);
    serve_mailbox_drain(mailbox, turn_away);
}

bool serve_mailbox_drain(serve_mailbox *mailbox, void (*handle)(serve_call *)) {
    pthread_mutex_lock(&mailbox->lock);
    serve_call *calls = mailbox->first;
    mailbox->first = mailbox->last = NULL;
    if (!mailbox->closed && atomic_exchange(&mailbox->signalled, false))
        eventfd_read(mailbox->descriptor, &(eventfd_t){0});
    pthread_mutex_unlock(&mailbox->lock);
    for (serve_call *call = calls, *next; call; call = next) {
        next = call->next;
        handle(call);
    }
    return calls;
}
