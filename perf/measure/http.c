#include "perf/measure/http.h"

#include <errno.h>
#include <math.h>
#include <strings.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

enum { READ_BYTES = 16384 };

bool perf_http_open(perf_http *link, const char *socket_path) {
    *link = (perf_http){.descriptor = -1};
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (strlen(socket_path) >= sizeof address.sun_path) return false;
    memcpy(address.sun_path, socket_path, strlen(socket_path));
    link->descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (link->descriptor >= 0 && !connect(link->descriptor, (struct sockaddr *)&address, sizeof address)) return true;
    perf_http_close(link);
    return false;
}

void perf_http_close(perf_http *link) {
    if (link->descriptor >= 0) close(link->descriptor);
    free(link->received.items);
    *link = (perf_http){.descriptor = -1};
}

/* A request is far smaller than a socket's buffer, which is empty, so it goes in one piece. */
remo_status perf_http_send(perf_http *link, const char *target, const char *body, base_error *error) {
    char *request = body ? base_format("POST %s HTTP/1.1\r\nHost: remo\r\nContent-Length: %zu\r\n\r\n%s", target,
                                       strlen(body), body)
                         : base_format("GET %s HTTP/1.1\r\nHost: remo\r\n\r\n", target);
    link->received.count = 0;
    link->status = 0;
    remo_status status = REMO_OK;
    if (send(link->descriptor, request, strlen(request), MSG_NOSIGNAL) != (ssize_t)strlen(request))
        status = base_fail(error, REMO_FAILED, "cannot ask for %s: %s", target, strerror(errno));
    free(request);
    return status;
}

double perf_http_header(const perf_http *link, const char *name) {
    size_t length = strlen(name);
    for (const char *at = link->received.items; (at = strchr(at, '\n')) && ++at < link->body;)
        if (!strncasecmp(at, name, length) && at[length] == ':') return strtod(at + length + 1, NULL);
    return NAN;
}

remo_status perf_http_receive(perf_http *link, base_error *error) {
    static const char BLANK_LINE[] = "\r\n\r\n";
    base_bytes *received = &link->received;
    ssize_t count = recv(link->descriptor, base_bytes_room(received, READ_BYTES), READ_BYTES, MSG_DONTWAIT);
    if (count < 0 && errno == EAGAIN) return REMO_OK;
    if (count <= 0) return base_fail(error, REMO_FAILED, "the job closed a connection without a reply");
    received->count += (size_t)count;
    received->items[received->count] = '\0';

    const char *blank = strstr(received->items, BLANK_LINE);
    if (!blank) return REMO_OK;
    link->body = blank + strlen(BLANK_LINE);
    double length = perf_http_header(link, "Content-Length");
    int status = (int)strtol(received->items + strcspn(received->items, " "), NULL, 10);
    if (!status || isnan(length)) return base_fail(error, REMO_FAILED, "a reply lacks its status or its length");
    if ((double)(received->items + received->count - link->body) >= length) link->status = status;
    return REMO_OK;
}
