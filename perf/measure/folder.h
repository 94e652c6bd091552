/* Scratch folders. */
#ifndef PERF_MEASURE_FOLDER_H
#define PERF_MEASURE_FOLDER_H

#include <stdint.h>

#include "base/error.h"

/* Makes a new folder inside `parent`. `*path` is absolute; release it with free(). */
remo_status perf_folder_create(const char *parent, char **path, base_error *error);
/* With all it holds. Links are removed, not followed. */
void perf_folder_remove(const char *path);
/* The sizes of the files directly in it. */
uint64_t perf_folder_bytes(const char *path);
/* Waits for its file system to be written out, so that write-back does not compete with what is timed next. */
void perf_folder_sync(const char *path);

#endif
