/* A whole stream in memory, with its vertices numbered densely as they first appear. */
#ifndef PERF_BASELINE_LOG_H
#define PERF_BASELINE_LOG_H

#include "io/sources/source.h"

#define BASELINE_NO_VERTEX UINT32_MAX

typedef struct {
    uint32_t src, dst; /* an event on a vertex has BASELINE_NO_VERTEX as its dst */
} baseline_pair;

/* Start it as {0}. */
typedef struct {
    BASE_VECTOR(baseline_pair) ends;
    BASE_VECTOR(double) weights; /* NaN removes; empty while every event is an add of weight 1 */
    BASE_VECTOR(uint64_t) keys;  /* by vertex */
    BASE_VECTOR(char *) names;   /* by vertex; NULL where the key is the id */
    bool directed;
    struct baseline_slot *slots;
    size_t slot_count;
} baseline_log;

/* The id itself if it is a small enough number; otherwise a 62-bit hash that lies above all such numbers. */
uint64_t baseline_key(base_text id);

void baseline_log_add(baseline_log *log, const io_block *block);
/* Appends a file's events. It must be a regular file, since it is read more than once. */
remo_status baseline_log_read(baseline_log *log, const char *path, const io_options *options, base_error *error);
void baseline_log_free(baseline_log *log);

/* BASELINE_NO_VERTEX if no event names it. */
uint32_t baseline_log_find(const baseline_log *log, const char *id);
/* Release with free(). */
char *baseline_log_id(const baseline_log *log, uint32_t vertex);

static inline double baseline_log_weight(const baseline_log *log, size_t event) {
    return log->weights.count ? log->weights.items[event] : 1;
}

#endif
