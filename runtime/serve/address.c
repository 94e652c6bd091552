#include "serve/address.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/memory.h"

#define UNIX_PREFIX "unix:"
enum { LONGEST_PATH = sizeof((struct sockaddr_un){0}).sun_path - 1 };

static remo_status parse_path(serve_address *address, base_error *error) {
    address->path = address->text + strlen(UNIX_PREFIX);
    if (!*address->path) return base_fail(error, REMO_WRONG_CALL, "the address `unix:` lacks a path");
    if (strlen(address->path) <= LONGEST_PATH) return REMO_OK;
    return base_fail(error, REMO_WRONG_CALL, "the path in `%s` is too long for a socket, which takes %d bytes at most",
                     address->text, LONGEST_PATH);
}

remo_status serve_address_parse(const char *text, serve_address *address, base_error *error) {
    *address = (serve_address){.text = text};
    if (strncmp(text, UNIX_PREFIX, strlen(UNIX_PREFIX)) == 0) return parse_path(address, error);
    const char *colon = strrchr(text, ':');
    size_t length = colon ? (size_t)(colon - text) : 0;
    bool bracketed = length > 2 && text[0] == '[' && text[length - 1] == ']';
    if (!length || length >= sizeof address->host || (!bracketed && strcspn(text, ":/[]") < length))
        return base_fail(error, REMO_WRONG_CALL,
                         "`%s` is no address; write unix:PATH or HOST:PORT, as in 127.0.0.1:8080 or [::1]:8080", text);
    char *end;
    unsigned long port = strtoul(colon + 1, &end, 10);
    if (colon[1] < '0' || colon[1] > '9' || *end || port > UINT16_MAX)
        return base_fail(error, REMO_WRONG_CALL, "the port in `%s` must be a number from 0 to 65535", text);
    memcpy(address->host, text + bracketed, bracketed ? length - 2 : length);
    address->port = (uint16_t)port;
    return REMO_OK;
}

static void set_option(int descriptor, int level, int name, int value) {
    setsockopt(descriptor, level, name, &value, sizeof value);
}

/* Accepted sockets inherit the options. Probes find a peer whose host has gone, within a minute. */
static int open_socket(int family) {
    int descriptor = socket(family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (descriptor < 0 || family == AF_UNIX) return descriptor;
    set_option(descriptor, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(descriptor, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(descriptor, IPPROTO_TCP, TCP_KEEPIDLE, 30);
    set_option(descriptor, IPPROTO_TCP, TCP_KEEPINTVL, 10);
    set_option(descriptor, IPPROTO_TCP, TCP_KEEPCNT, 3);
    return descriptor;
}

/* Returns -1, and keeps errno. */
static int give_up(int descriptor) {
    int cause = errno;
    if (descriptor >= 0) close(descriptor);
    errno = cause;
    return -1;
}

static struct sockaddr_un name_of_path(const char *path) {
    struct sockaddr_un name = {.sun_family = AF_UNIX};
    snprintf(name.sun_path, sizeof name.sun_path, "%s", path);
    return name;
}

static int connect_to(const struct sockaddr *name, socklen_t length, int seconds) {
    int descriptor = open_socket(name->sa_family), cause = ETIMEDOUT;
    if (descriptor < 0 || connect(descriptor, name, length) == 0) return descriptor;
    if (errno != EINPROGRESS) return give_up(descriptor);
    int ready = poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, seconds * 1000);
    if (ready < 0) return give_up(descriptor);
    if (ready) getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &cause, &(socklen_t){sizeof cause});
    errno = cause;
    return cause ? give_up(descriptor) : descriptor;
}

static int connect_to_path(const char *path) {
    struct sockaddr_un name = name_of_path(path);
    return connect_to((struct sockaddr *)&name, sizeof name, 0);
}

static remo_status cannot(const char *verb, const serve_address *address, const char *cause, base_error *error) {
    return base_fail(error, REMO_FAILED, "cannot %s %s: %s", verb, address->text, cause);
}

static remo_status clear_stale_socket(const serve_address *address, base_error *error) {
    struct stat file;
    if (lstat(address->path, &file) != 0) return REMO_OK;
    if (!S_ISSOCK(file.st_mode)) return cannot("listen on", address, "a file that is no socket is in the way", error);
    int probe = connect_to_path(address->path);
    if (probe >= 0 || errno == EAGAIN) {
        give_up(probe);
        return cannot("listen on", address, "another process is listening there", error);
    }
    if (errno == ECONNREFUSED && unlink(address->path) == 0) return REMO_OK;
    return cannot("listen on", address, strerror(errno), error);
}

static remo_status listen_on_path(serve_address *address, int *descriptor, base_error *error) {
    if (clear_stale_socket(address, error)) return error->status;
    struct sockaddr_un name = name_of_path(address->path);
    struct stat file;
    *descriptor = open_socket(AF_UNIX);
    /* Linux gives the file the mode of the unbound socket, so it is never open to others. */
    if (*descriptor < 0 || fchmod(*descriptor, S_IRUSR | S_IWUSR) != 0 ||
        bind(*descriptor, (struct sockaddr *)&name, sizeof name) != 0 || listen(*descriptor, SOMAXCONN) != 0 ||
        lstat(address->path, &file) != 0) {
        *descriptor = give_up(*descriptor);
        return cannot("listen on", address, strerror(errno), error);
    }
    address->made_file = true;
    address->device = file.st_dev;
    address->inode = file.st_ino;
    return REMO_OK;
}

static struct addrinfo *resolve(const char *verb, const serve_address *address, base_error *error) {
    char port[8];
    snprintf(port, sizeof port, "%u", address->port);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    int failure = getaddrinfo(address->host, port, &hints, &found);
    if (failure) cannot(verb, address, gai_strerror(failure), error);
    return failure ? NULL : found;
}

static int listen_on_port(const struct addrinfo *place, serve_address *address) {
    union {
        struct sockaddr any;
        struct sockaddr_in four;
        struct sockaddr_in6 six;
    } bound = {.six = {0}};
    int descriptor = open_socket(place->ai_family);
    if (descriptor < 0) return -1;
    set_option(descriptor, SOL_SOCKET, SO_REUSEADDR, 1);
    if (bind(descriptor, place->ai_addr, place->ai_addrlen) != 0 || listen(descriptor, SOMAXCONN) != 0 ||
        getsockname(descriptor, &bound.any, &(socklen_t){sizeof bound}) != 0)
        return give_up(descriptor);
    address->is_ipv6 = place->ai_family == AF_INET6;
    address->is_wildcard =
        address->is_ipv6 ? IN6_IS_ADDR_UNSPECIFIED(&bound.six.sin6_addr) : !bound.four.sin_addr.s_addr;
    address->port_was_picked = !address->port;
    address->port = ntohs(address->is_ipv6 ? bound.six.sin6_port : bound.four.sin_port);
    return descriptor;
}

remo_status serve_address_listen(serve_address *address, int *descriptor, base_error *error) {
    *descriptor = -1;
    if (address->path) return listen_on_path(address, descriptor, error);
    struct addrinfo *places = resolve("listen on", address, error);
    if (!places) return error->status;
    for (const struct addrinfo *place = places; place; place = place->ai_next) {
        *descriptor = listen_on_port(place, address);
        if (*descriptor >= 0 || errno == EADDRINUSE) break; /* or two jobs could answer to one name */
    }
    remo_status status = *descriptor < 0 ? cannot("listen on", address, strerror(errno), error) : REMO_OK;
    freeaddrinfo(places);
    return status;
}

void serve_address_release(const serve_address *address) {
    struct stat file;
    if (address->made_file && lstat(address->path, &file) == 0 && file.st_dev == address->device &&
        file.st_ino == address->inode)
        unlink(address->path);
}

remo_status serve_address_connect(const serve_address *address, int seconds, int *descriptor, base_error *error) {
    const char *verb = "reach a job at";
    *descriptor = address->path ? connect_to_path(address->path) : -1;
    if (address->path) return *descriptor < 0 ? cannot(verb, address, strerror(errno), error) : REMO_OK;
    struct addrinfo *places = resolve(verb, address, error);
    if (!places) return error->status;
    for (const struct addrinfo *place = places; place && *descriptor < 0; place = place->ai_next)
        *descriptor = connect_to(place->ai_addr, place->ai_addrlen, seconds);
    remo_status status = *descriptor < 0 ? cannot(verb, address, strerror(errno), error) : REMO_OK;
    freeaddrinfo(places);
    return status;
}

static char *with_port(const char *host, uint16_t port) {
    return strchr(host, ':') ? base_format("[%s]:%u", host, port) : base_format("%s:%u", host, port);
}

char *serve_address_name(const serve_address *address) {
    return address->path ? base_format("%s", address->text) : with_port(address->host, address->port);
}

char *serve_address_for_others(const serve_address *address, bool remote) {
    if (address->path) {
        char *whole = realpath(address->path, NULL);
        char *name = base_format(UNIX_PREFIX "%s", whole && strlen(whole) <= LONGEST_PATH ? whole : address->path);
        free(whole);
        return name;
    }
    if (!address->is_wildcard) return serve_address_name(address);
    char host[NI_MAXHOST] = "";
    if (remote && gethostname(host, sizeof host - 1) == 0) return with_port(host, address->port);
    return with_port(address->is_ipv6 ? "::1" : "127.0.0.1", address->port);
}
