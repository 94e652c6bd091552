/* The values of options. Each is false for a text that is none. */
#ifndef CLI_VALUES_H
#define CLI_VALUES_H

#include <stdbool.h>
#include <stdint.h>

/* From 1. */
bool cli_parse_count(const char *text, uint64_t *count);
/* By the clock: 500ms, 5s, 2m, 1h. */
bool cli_parse_duration(const char *text, uint64_t *nanoseconds);
/* Bytes, or with K, M, G or T powers of 1,024 of them. */
bool cli_parse_size(const char *text, uint64_t *bytes);
/* MIN:MAX. */
bool cli_parse_range(const char *text, uint32_t *least, uint32_t *most);

#endif
