#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include <signal.h>
#include <stdbool.h>

#include "base/memory.h"

/* A script's background jobs start with SIGINT ignored. One that stays up must still end when it is sent that. */
static inline void cli_restore_sigint(void) { signal(SIGINT, SIG_DFL); }

/* Hands over the signals that ask a job to end, unless they were being ignored, as under nohup. SIGUSR1 always is,
 * since mpirun passes it on without killing the job. With `once`, the next of any other kind ends the process.
 * A closed pipe or a file grown too large becomes a failed write. */
static inline void cli_catch_endings(void (*handler)(int), bool once) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = once ? (int)SA_RESETHAND : 0}, before;
    const int endings[] = {SIGINT, SIGTERM, SIGHUP, SIGUSR1};
    for (size_t i = 0; i < BASE_COUNT(endings); i++)
        if (endings[i] == SIGUSR1 || sigaction(endings[i], NULL, &before) != 0 || before.sa_handler != SIG_IGN) {
            if (endings[i] == SIGUSR1) action.sa_flags = 0;
            sigaction(endings[i], &action, NULL);
        }
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

#endif
