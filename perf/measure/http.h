/* An HTTP client on a Unix socket, with one request at a time on a connection that is kept alive. */
#ifndef PERF_MEASURE_HTTP_H
#define PERF_MEASURE_HTTP_H

#include <stdbool.h>

#include "base/bytes.h"
#include "base/error.h"

enum { PERF_HTTP_OK = 200, PERF_HTTP_NOT_FOUND = 404 };

typedef struct {
    int descriptor; /* -1 if it is not connected; poll it for the reply */
    base_bytes received;
    int status;       /* 0 until the reply is whole */
    const char *body; /* of a whole reply, until the next request; ends in a terminator */
} perf_http;

/* False if nothing listens there. Close it either way. */
bool perf_http_open(perf_http *link, const char *socket_path);
void perf_http_close(perf_http *link);

/* A POST if there is a body, otherwise a GET. */
remo_status perf_http_send(perf_http *link, const char *target, const char *body, base_error *error);
/* Takes in what has come, without waiting. */
remo_status perf_http_receive(perf_http *link, base_error *error);
/* The number in a header of a whole reply, or NaN. */
double perf_http_header(const perf_http *link, const char *name);

#endif
