/* One rank of a job: a state machine that shares nothing, and whose step never waits for another rank. */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "engine/core/config.h"
#include "io/sources/source.h"

/* A failure to start is reported like any other: through the steps, to every rank. */
engine_rank *engine_create(net_port *net, const engine_config *config);
void engine_destroy(engine_rank *rank);

/* Does a little work. False if there was none. */
bool engine_step(engine_rank *rank);
/* After a step that did nothing: waits until there may be work, or a tenth of a second. */
void engine_sleep(engine_rank *rank);

/* NULL until the job has ended on this rank. */
const engine_outcome *engine_finished(const engine_rank *rank);
/* Only its warnings mean anything before then. */
const engine_outcome *engine_so_far(const engine_rank *rank);
uint64_t engine_events_applied(const engine_rank *rank);

/* As on Ctrl-C. A newcomer leaves. Otherwise the stream ends where it may, and the job fails where it may not. */
void engine_interrupt(engine_rank *rank);
/* engine_sleep also ends when this turns readable. */
void engine_wake_on(engine_rank *rank, int descriptor);

#endif
