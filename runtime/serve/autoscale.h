/* --autoscale: measures the load, and scales as policy.h decides. */
#ifndef SERVE_AUTOSCALE_H
#define SERVE_AUTOSCALE_H

#include "serve/server.h"

typedef struct serve_autoscaler serve_autoscaler;

/* It works from when the server's loop runs until the job ends. */
serve_autoscaler *serve_autoscaler_new(serve_server *server);
void serve_autoscaler_free(serve_autoscaler *autoscaler);

#endif
