/* Addresses, `unix:PATH` or `HOST:PORT`, and the sockets for them. All descriptors are close-on-exec and never block.
 */
#ifndef SERVE_ADDRESS_H
#define SERVE_ADDRESS_H

#include <netdb.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "base/error.h"

typedef struct {
    const char *text, *path; /* borrowed; `path` is NULL for TCP */
    char host[NI_MAXHOST];   /* without brackets */
    uint16_t port;

    /* Once listening. */
    bool port_was_picked, is_wildcard, is_ipv6, made_file;
    dev_t device;
    ino_t inode;
} serve_address;

remo_status serve_address_parse(const char *text, serve_address *address, base_error *error);
remo_status serve_address_listen(serve_address *address, int *descriptor, base_error *error);
/* Removes the socket's file, unless another has taken its place. */
void serve_address_release(const serve_address *address);
remo_status serve_address_connect(const serve_address *address, int seconds, int *descriptor, base_error *error);

/* Both are to be freed. The first is as the user gave it, with the real port; the second suits a process that runs in
 * another folder or, if `remote`, on another host. */
char *serve_address_name(const serve_address *address);
char *serve_address_for_others(const serve_address *address, bool remote);

#endif
