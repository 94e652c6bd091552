#include "base/async.h"

#include <signal.h>

static void *run(void *argument) {
    base_async *async = argument;
    async->error.status = async->call(async->context, &async->error);
    atomic_store(&async->done, true);
    return NULL;
}

void base_async_start(base_async *async, base_async_call *call, void *context, bool at_once) {
    async->running = true;
    async->call = call;
    async->context = context;
    atomic_store(&async->done, false);
    sigset_t all, before; /* signals are for the thread that started it */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    async->has_thread = !at_once && pthread_create(&async->thread, NULL, run, async) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!async->has_thread) run(async);
}

remo_status base_async_end(base_async *async, base_error *error) {
    if (!async->running) return REMO_OK;
    if (async->has_thread) pthread_join(async->thread, NULL);
    async->running = false;
    if (async->error.status) *error = async->error;
    return async->error.status;
}
