/* The algorithms that a job runs just now. They travel, and are stored, as terminated words: each algorithm's name,
 * then an ALGORITHM.NAME=VALUE for each parameter that was given. */
#ifndef ENGINE_CORE_PROGRAM_SET_H
#define ENGINE_CORE_PROGRAM_SET_H

#include "engine/core/config.h"

typedef struct engine_program_set engine_program_set;

engine_program_set *engine_program_set_empty(void);
/* From the algorithms that the job was given or offered, with its conditions. */
remo_status engine_program_set_bind(const engine_config *given, base_text words, engine_program_set **bound,
                                    base_error *error);
/* Takes NULL too. */
void engine_program_set_free(engine_program_set *program_set);
const engine_programs *engine_program_set_programs(const engine_program_set *program_set);
/* Points the config's programs and conditions at the program set's. */
void engine_program_set_configure(const engine_program_set *program_set, engine_config *config);

/* NULL if the job has none of that name. */
const remo_algorithm *engine_program_set_find(const engine_config *given, const char *name);
/* Each of these appends words. */
void engine_program_set_describe(const engine_programs *programs, base_bytes *words);
void engine_program_set_without(base_text words, const char *name, base_bytes *out);
/* For a job that resumes: what ran last, if the command is the same; or else the command, and what had been attached.
 */
void engine_program_set_merge(base_text command, base_text last_command, base_text last_program_set, base_bytes *out);

#endif
