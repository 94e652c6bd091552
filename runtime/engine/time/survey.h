/* --step on files: reads them once beforehand, to learn from where on no early event is left. A sorted file is then
 * stepped through in flat memory, and in an unsorted one only the events that come too early have to wait. */
#ifndef ENGINE_TIME_SURVEY_H
#define ENGINE_TIME_SURVEY_H

#include "engine/engine.h"

typedef struct engine_survey engine_survey;

/* NULL if the job needs none, or its inputs cannot be read twice. */
engine_survey *engine_survey_create(const engine_config *config);
void engine_survey_destroy(engine_survey *survey);
/* Reads a block. False once there are no more. */
bool engine_survey_step(engine_survey *survey);
/* Of the events after the first `taken` of that input, and those of later inputs. */
io_time engine_survey_earliest_left(const engine_survey *survey, size_t input, uint64_t taken);

#endif
