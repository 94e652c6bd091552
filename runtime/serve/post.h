#ifndef SERVE_POST_H
#define SERVE_POST_H

#include "serve/server.h"

/* The parsing thread: reads large bodies, which would hold up queries, until the server's `bodies` are closed. */
void serve_parse_bodies(serve_server *server);

#endif
