/* The ranks' figures, asked for at any moment of a live job, and added up. */
#ifndef ENGINE_QUERIES_METRICS_H
#define ENGINE_QUERIES_METRICS_H

#include "engine/queries/request.h"
#include "net/message.h"

/* On any rank. */
engine_totals engine_metrics_totals(const engine_rank *rank);
void engine_totals_add(engine_totals *sum, const engine_totals *more);
void engine_metrics_answer(engine_rank *rank, uint64_t serial);

/* The rest is on rank 0. */
typedef struct engine_metrics engine_metrics;

engine_metrics *engine_metrics_create(engine_rank *rank);
void engine_metrics_destroy(engine_metrics *metrics);
/* ENGINE_ASK_GAUGES; or, while the job is not held, ENGINE_ASK_STATS, which may need a cut for its aggregates. */
void engine_metrics_start(engine_metrics *metrics, engine_request *request);
/* Whether stats are being gathered, which a move would spoil: for a while, two ranks hold what moves. */
bool engine_metrics_is_busy(const engine_metrics *metrics);
void engine_metrics_hear(engine_metrics *metrics, const net_message *message);
void engine_metrics_note_aggregates(engine_metrics *metrics, const char *json);
void engine_metrics_note_delivered(engine_metrics *metrics);
/* Hands over the requests that are not answered, linked by `next`. */
engine_request *engine_metrics_give_up(engine_metrics *metrics);

#endif
