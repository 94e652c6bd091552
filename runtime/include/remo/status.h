/* How a call ended. The values are also the exit statuses of Remo's programs. */
#ifndef REMO_STATUS_H
#define REMO_STATUS_H

#define REMO_API __attribute__((visibility("default")))

typedef enum {
    REMO_OK = 0,
    REMO_FAILED = 1,    /* bad input, or a run that could not finish */
    REMO_WRONG_CALL = 2 /* an unknown option, a missing parameter, a misused function */
} remo_status;

#endif
