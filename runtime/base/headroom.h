/* How much more memory this process could get before the kernel would kill something. */
#ifndef BASE_HEADROOM_H
#define BASE_HEADROOM_H

#include <stddef.h>

typedef struct {
    size_t free, total; /* with swap, and with files' pages that can be given back; SIZE_MAX where nothing tells */
} base_headroom;

/* Of the host, or of the process's control group (version 2) if that has less. */
base_headroom base_headroom_now(void);

#endif
