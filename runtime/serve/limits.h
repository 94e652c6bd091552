/* What clients can make the server hold, and for how long. docs/serving.md repeats these. */
#ifndef SERVE_LIMITS_H
#define SERVE_LIMITS_H

#include <stdlib.h>
#include <sys/time.h>

enum {
    SERVE_HEAD_BYTES = 32 << 10, /* room for two of the longest names, percent-encoded */
    SERVE_BODY_BYTES = 16 << 20,
    SERVE_JSON_BYTES = 1 << 20,   /* of a body that is one JSON object */
    SERVE_HELD_BYTES = 128 << 20, /* of all requests that have no answer yet */
    SERVE_SMALL_BYTES = 64 << 10, /* a request up to this size is let in even then */
    SERVE_CONNECTIONS = 512,      /* half of the usual limit on descriptors */
    SERVE_SNAPSHOTS = 8,
    SERVE_RING_BYTES = 8 << 20, /* of each feed */
    SERVE_RING_LINES = 1 << 17,
    SERVE_PIECE_BYTES = 64 << 10, /* of a streamed reply, in memory at once */
    SERVE_LOCAL_NEWCOMERS = 256,  /* started by one scaling */
    SERVE_LAUNCHED_NEWCOMERS = 4096,

    SERVE_IDLE_SECONDS = 60,
    SERVE_UNAUTHORIZED_SECONDS = 10, /* for a connection to make its first authorized request */
    SERVE_CLOSING_SECONDS = 3,
    SERVE_GROWING_SECONDS = 300,
    SERVE_JOINING_SECONDS = 60
};

/* The positive number in that environment variable, if there is one. */
static inline double serve_seconds_from(const char *variable, double otherwise) {
    const char *text = getenv(variable);
    double seconds = text ? strtod(text, NULL) : 0;
    return seconds >= 1e-3 && seconds <= 1e9 ? seconds : otherwise;
}

static inline struct timeval serve_timeval(double seconds) {
    time_t whole = (time_t)seconds;
    return (struct timeval){whole, (suseconds_t)((seconds - (double)whole) * 1e6)};
}

#endif
