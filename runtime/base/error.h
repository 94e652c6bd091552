/* Whoever detects an error describes it here; callers only pass the status up. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <remo/status.h>

typedef struct {
    remo_status status;
    char message[1024]; /* no program name in front, no line end behind */
} base_error;

/* Fills `error` and returns `status`. Control characters in the message are replaced, since it quotes users' text. */
remo_status base_fail(base_error *error, remo_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
