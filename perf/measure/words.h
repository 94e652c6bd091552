/* Lists of owned strings, and command templates. No shell ever sees them: a template is split into words first, and a
 * value put into a word stays in that word, whatever it holds. */
#ifndef PERF_MEASURE_WORDS_H
#define PERF_MEASURE_WORDS_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"
#include "base/memory.h"

typedef BASE_VECTOR(char *) perf_words;

void perf_words_add(perf_words *words, const char *word); /* copies it */
void perf_words_add_list(perf_words *words, const char *commas);
/* An option and its value; nothing if that is NULL or 0. */
void perf_words_add_option(perf_words *command, const char *option, const char *value);
void perf_words_add_count(perf_words *command, const char *option, uint64_t count);
bool perf_words_hold(const perf_words *words, const char *word);
char *perf_words_join(const perf_words *words, const char *separator); /* release with free() */
void perf_words_free(perf_words *words);

/* Splits at spaces outside '...' and "...". Any {name} must be in `placeholders`, which ends in NULL. */
remo_status perf_template_parse(const char *text, const char *const *placeholders, perf_words *words,
                                base_error *error);
bool perf_template_uses(const perf_words *template, const char *placeholder);
/* Appends to `command`. `values` runs parallel to `placeholders`. */
void perf_template_fill(const perf_words *template, const char *const *placeholders, const char *const *values,
                        perf_words *command);

#endif
