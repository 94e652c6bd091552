/* On rank 0: the start of a job under --state, on a new folder as on an old one.
 *
 *   check the folder -> load the checkpoint -> replay up to the last mark -> install the algorithms -> replay the rest
 *   \__ writes nothing that was there ______/   \__ into the bare graph __/   \__ silently _________/ */
#ifndef ENGINE_DURABLE_RESUME_H
#define ENGINE_DURABLE_RESUME_H

#include "engine/core/rank.h"

typedef struct engine_resume engine_resume;

extern const engine_part engine_resume_part;

typedef struct {
    base_text programs;
    bool silent, tells_changes; /* see engine_watch_set */
} engine_installation;

/* True once the bare graph has been replayed. The rest of the log follows engine_resume_note_installed. */
bool engine_resume_awaits_algorithms(const engine_resume *resume, engine_installation *wanted);
void engine_resume_note_installed(engine_resume *resume);

#endif
