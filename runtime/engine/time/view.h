/* Tells the user when the stream's times do not suit what was asked, as happens if they are in another unit. */
#ifndef ENGINE_TIME_VIEW_H
#define ENGINE_TIME_VIEW_H

#include "engine/sequencer.h"

/* On rank 0, at the end of the stream. */
void engine_view_warn(engine_rank *rank, const engine_course *course);

#endif
