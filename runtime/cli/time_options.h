/* The options whose values are times, which can be read only once their unit and format are known. */
#ifndef CLI_TIME_OPTIONS_H
#define CLI_TIME_OPTIONS_H

#include "engine/engine.h"

typedef struct {
    const char *at, *window, *step, *lateness, *unit;
    bool no_history;
} cli_time_words;

remo_status cli_time_options_apply(const cli_time_words *words, engine_config *config, base_error *error);

#endif
