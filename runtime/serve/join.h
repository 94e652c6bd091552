/* A newcomer's side of joining a live job. Every wait is bounded. */
#ifndef SERVE_JOIN_H
#define SERVE_JOIN_H

#include "engine/queries/request.h"

typedef struct serve_join serve_join;

/* Fetches the job's description. `token_path` may be NULL for a Unix socket. Relative paths are resolved now, so the
 * caller may then change to the job's folder. */
remo_status serve_join_open(const char *address, const char *token_path, serve_join **opened, base_error *error);
/* Closes the lifeline too, which tells the job that this process has gone. */
void serve_join_close(serve_join *join);

/* Borrowed until it is closed. A NULL follows the arguments. */
const char *serve_join_directory(const serve_join *join);
const char *const *serve_join_arguments(const serve_join *join, size_t *count);

/* `group` is how many newcomers come together. Replaces the contents of `leader_card`. */
remo_status serve_join_ask_seat(serve_join *join, uint64_t fingerprint, base_text card, uint32_t group,
                                engine_invitation *invitation, base_bytes *leader_card, base_error *error);
/* Once seated: a descriptor that turns readable only when the job has gone. */
int serve_join_lifeline(const serve_join *join);

#endif
