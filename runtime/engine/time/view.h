/* Tells the user when the times asked for miss the stream, as they do if its numbers are in another unit. */
#ifndef ENGINE_TIME_VIEW_H
#define ENGINE_TIME_VIEW_H

#include "engine/sequencer.h"

/* At the end of the stream: a warning, to be freed, or NULL. */
char *engine_view_miss(const engine_config *config, const engine_course *course);

#endif
