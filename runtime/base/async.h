/* A call that may wait for a disk, made on a thread of its own so that the rank does not. */
#ifndef BASE_ASYNC_H
#define BASE_ASYNC_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "base/error.h"

typedef remo_status base_async_call(void *context, base_error *error);

typedef struct {
    bool running; /* from its start until base_async_end */
    bool has_thread;
    atomic_bool done;
    pthread_t thread;
    base_async_call *call;
    void *context;
    base_error error;
} base_async; /* starts as {0} */

/* With `at_once`, or if there is no thread to be had, it makes the call itself. */
void base_async_start(base_async *async, base_async_call *call, void *context, bool at_once);
static inline bool base_async_is_done(const base_async *async) { return async->running && atomic_load(&async->done); }
/* Waits for it, if it is running, and returns its outcome. */
remo_status base_async_end(base_async *async, base_error *error);

#endif
