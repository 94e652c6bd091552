/* Starts the processes that are to join the job. */
#ifndef SERVE_LAUNCHER_H
#define SERVE_LAUNCHER_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "base/error.h"
#include "base/memory.h"

/* Owned strings, and a NULL behind the last. Start it as {0}. */
typedef BASE_VECTOR(char *) serve_words;

void serve_words_free(serve_words *words);

typedef struct {
    const char *pattern; /* --launcher, or NULL for this host */
    const char *program, *address;
    const char *token_path; /* or NULL */
} serve_launcher;

/* REMO_WRONG_CALL for a --launcher that could start nothing. */
remo_status serve_launcher_check(const char *pattern, base_error *error);
/* The command for `count` newcomers. Returns how many times it is to be run. The pattern has passed its check. */
uint32_t serve_launcher_command(const serve_launcher *launcher, uint32_t count, serve_words *command);
/* For NAME=VALUE: whether a newcomer gets it. What the job's own launcher set would make it pass for one of its ranks.
 */
bool serve_launcher_passes_on(const char *variable);
/* The child has a session of its own, default signals, no input, and the calling thread's processors. */
remo_status serve_launcher_spawn(const serve_words *command, pid_t *child, base_error *error);

#endif
