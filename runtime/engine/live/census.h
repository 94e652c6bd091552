/* The ranks' figures, asked for at any moment of a live job, and added up. */
#ifndef ENGINE_LIVE_CENSUS_H
#define ENGINE_LIVE_CENSUS_H

#include "engine/desk.h"
#include "net/message.h"

/* On any rank. */
engine_totals engine_census_totals(const engine_rank *rank);
void engine_totals_add(engine_totals *sum, const engine_totals *more);
void engine_census_answer(engine_rank *rank, uint64_t serial);

/* The rest is on rank 0. */
typedef struct engine_census engine_census;

engine_census *engine_census_create(engine_rank *rank);
void engine_census_destroy(engine_census *census);
/* ENGINE_ASK_GAUGES; or, while the job is not held, ENGINE_ASK_STATS, which may need a cut for its aggregates. */
void engine_census_start(engine_census *census, engine_request *request);
/* Whether stats are being gathered, which a move would spoil: for a while, two ranks hold what moves. */
bool engine_census_is_busy(const engine_census *census);
void engine_census_hear(engine_census *census, const net_message *message);
void engine_census_note_aggregates(engine_census *census, const char *json);
void engine_census_note_parted(engine_census *census);
/* Hands over the requests that are not answered, linked by `next`. */
engine_request *engine_census_give_up(engine_census *census);

#endif
