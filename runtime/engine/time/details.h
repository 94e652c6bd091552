/* An edge's weight, properties and contact times, for rules that read more than the weight.
 *
 * Everywhere else an edge has one number. In such a job that number is a *handle*, which the ranks of both ends can
 * look up here. Details never change: new ones get a new handle, which to the engine is a new weight. */
#ifndef ENGINE_TIME_DETAILS_H
#define ENGINE_TIME_DETAILS_H

#include "engine/core/rank.h"

typedef struct engine_details engine_details;
extern const engine_part engine_details_part;
/* [ weight ][ properties, as in config->reading ][ times, rising ] */
typedef BASE_VECTOR(double) engine_doubles;

/* At the edge's first end: a handle, which is sent to the second end's rank too. 0 if the edge has these details. */
double engine_details_issue(engine_details *details, graph_key first, graph_key second, const engine_doubles *values);
/* The same, under a handle of the caller's own choosing: a whole number above 1. A job uses only one of the two. */
void engine_details_share(engine_details *details, double handle, graph_key second, const double *values, size_t count);

#endif
