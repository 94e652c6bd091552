/* Triggers and the feed of changes. Both look only at settled values, so what they report is true of a prefix of the
 * stream, and a value that is withdrawn and refilled within one repair is never seen to move. */
#ifndef ENGINE_OUTPUT_WATCH_H
#define ENGINE_OUTPUT_WATCH_H

#include "base/pack.h"
#include "engine/core/rank.h"

typedef struct engine_watch engine_watch;

/* A cut for it has changes told from the next one on, even without a file for them. */
extern const engine_part engine_watch_part;

bool engine_watch_tells_changes(const engine_watch *watch);
/* While the job is held. With `silent`, what the next cut would announce, an earlier run has. */
void engine_watch_set(engine_watch *watch, bool silent, bool tells_changes);

#endif
