/* A call that may wait for a disk, made on a thread of its own so that the rank does not. */
#ifndef BASE_ERRAND_H
#define BASE_ERRAND_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "base/error.h"

typedef remo_status base_errand_call(void *context, base_error *error);

typedef struct {
    bool running; /* from its start until base_errand_end */
    bool has_thread;
    atomic_bool done;
    pthread_t thread;
    base_errand_call *call;
    void *context;
    base_error error;
} base_errand; /* starts as {0} */

/* With `at_once`, or if there is no thread to be had, it makes the call itself. */
void base_errand_start(base_errand *errand, base_errand_call *call, void *context, bool at_once);
static inline bool base_errand_is_done(const base_errand *errand) {
    return errand->running && atomic_load(&errand->done);
}
/* Waits for it, if it is running, and returns its outcome. */
remo_status base_errand_end(base_errand *errand, base_error *error);

#endif
