/* Triggers and the feed of changes. Both look only at settled values, so what they report is true of a prefix of the
 * stream, and a value that is withdrawn and refilled within one repair is never seen to move. */
#ifndef ENGINE_OUTPUT_WATCH_H
#define ENGINE_OUTPUT_WATCH_H

#include "base/pack.h"
#include "engine/core/rank.h"

typedef struct engine_watch engine_watch;

size_t engine_watch_trigger_count(const engine_config *config);

engine_watch *engine_watch_create(engine_rank *rank);
void engine_watch_destroy(engine_watch *watch);
void engine_watch_grow(engine_watch *watch, size_t capacity);

void engine_watch_note_new(engine_watch *watch, graph_slot slot);
void engine_watch_note_gone(engine_watch *watch, graph_slot slot);

/* At a settled cut: gathers the vertices that may have changed, and asks for the spellings they need. */
void engine_watch_prepare(engine_watch *watch);
/* Once those have come: sends rank 0 a line for each alert and change. */
void engine_watch_announce(engine_watch *watch);

/* For a job that is held. A new watch takes over what the old one, or NULL, knew of the triggers that both have, and
 * looks at every vertex at the next cut. */
void engine_watch_inherit(engine_watch *watch, const engine_watch *old);
/* A vertex moves to another rank. */
void engine_watch_pack(const engine_watch *watch, graph_slot slot, base_bytes *out);
void engine_watch_unpack(engine_watch *watch, graph_slot slot, base_unpacker *in);
void engine_watch_drop(engine_watch *watch, graph_slot slot);

#endif
