/* The algorithms that a job runs just now. They travel, and are stored, as terminated words: each algorithm's name,
 * then an ALGORITHM.NAME=VALUE for each parameter that was given. */
#ifndef ENGINE_LINEUP_H
#define ENGINE_LINEUP_H

#include "engine/engine.h"

typedef struct engine_lineup engine_lineup;

engine_lineup *engine_lineup_empty(void);
/* From the algorithms that the job was given or offered, with its conditions. */
remo_status engine_lineup_bind(const engine_config *given, base_text words, engine_lineup **bound, base_error *error);
/* Takes NULL too. */
void engine_lineup_free(engine_lineup *lineup);
const engine_programs *engine_lineup_programs(const engine_lineup *lineup);
/* Points the config's programs and conditions at the lineup's. */
void engine_lineup_configure(const engine_lineup *lineup, engine_config *config);

/* NULL if the job has none of that name. */
const remo_algorithm *engine_lineup_find(const engine_config *given, const char *name);
/* Each of these appends words. */
void engine_lineup_describe(const engine_programs *programs, base_bytes *words);
void engine_lineup_without(base_text words, const char *name, base_bytes *out);
/* For a job that resumes: what ran last, if the command is the same; or else the command, and what had been attached.
 */
void engine_lineup_merge(base_text command, base_text last_command, base_text last_lineup, base_bytes *out);

#endif
