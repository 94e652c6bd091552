/* Changes the number of ranks, one change at a time. */
#ifndef SERVE_SCALE_H
#define SERVE_SCALE_H

#include "serve/server.h"

typedef struct serve_scaler serve_scaler;
/* `status` is HTTP's. `failure` is NULL if the job now has that many ranks. */
typedef void serve_scaled(void *context, int status, uint32_t ranks, const char *failure);

serve_scaler *serve_scaler_new(serve_server *server);
void serve_scaler_free(serve_scaler *scaler);

bool serve_scaler_busy(const serve_scaler *scaler);
/* When it is not busy. `done` is called once, later. */
void serve_scaler_start(serve_scaler *scaler, uint32_t ranks, serve_scaled *done, void *context);
/* Gives up on newcomers that are still awaited. */
void serve_scaler_end(serve_scaler *scaler);

/* From the engine's thread; serve_scaler_look is then due. */
void serve_scaler_note_ranks(serve_scaler *scaler, uint32_t ranks, bool has_moved_all);
void serve_scaler_look(serve_scaler *scaler);

/* --autoscale: measures the load, and scales as policy.h decides. */
typedef struct serve_autoscaler serve_autoscaler;

/* It works from when the server's loop runs until the job ends. */
serve_autoscaler *serve_autoscaler_new(serve_server *server);
void serve_autoscaler_free(serve_autoscaler *autoscaler);

#endif
