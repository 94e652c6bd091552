#include "base/errand.h"

#include <signal.h>

static void *run(void *argument) {
    base_errand *errand = argument;
    errand->error.status = errand->call(errand->context, &errand->error);
    atomic_store(&errand->done, true);
    return NULL;
}

void base_errand_start(base_errand *errand, base_errand_call *call, void *context, bool at_once) {
    errand->running = true;
    errand->call = call;
    errand->context = context;
    atomic_store(&errand->done, false);
    sigset_t all, before; /* signals are for the thread that started it */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    errand->has_thread = !at_once && pthread_create(&errand->thread, NULL, run, errand) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!errand->has_thread) run(errand);
}

remo_status base_errand_end(base_errand *errand, base_error *error) {
    if (!errand->running) return REMO_OK;
    if (errand->has_thread) pthread_join(errand->thread, NULL);
    errand->running = false;
    if (errand->error.status) *error = errand->error;
    return errand->error.status;
}
