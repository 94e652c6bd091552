/* An edge's weight, properties and contact times, for rules that read more than the weight.
 *
 * Everywhere else an edge has one number. In such a job that number is a *handle*, which the ranks of both ends can
 * look up here. Details never change: new ones get a new handle, which to the engine is a new weight. */
#ifndef ENGINE_TIME_DETAILS_H
#define ENGINE_TIME_DETAILS_H

#include "engine/core/items.h"

typedef struct engine_details engine_details;
/* [ weight ][ properties, as in config->reading ][ times, rising ] */
typedef BASE_VECTOR(double) engine_doubles;

engine_details *engine_details_create(engine_rank *rank);
void engine_details_destroy(engine_details *details);

/* At the edge's first end: a handle, which is sent to the second end's rank too. 0 if the edge has these details. */
double engine_details_issue(engine_details *details, graph_key first, graph_key second, const engine_doubles *values);
/* A run of WORK_DETAILS. */
void engine_details_hear(engine_details *details, const net_run *run);
/* At a settled cut: now and then, frees those that no edge has any more. */
void engine_details_sweep(engine_details *details);
/* With NULL, the number is a weight already. */
double engine_details_weight(const engine_details *details, double handle);

/* For a vertex that moves: the details of its edges. */
void engine_details_pack(const engine_details *details, graph_slot slot, const engine_sink *sink);
void engine_details_unpack(engine_details *details, base_unpacker *in);
/* So that whoever takes over a seat issues no handle again. */
void engine_details_pack_common(const engine_details *details, base_bytes *out);
void engine_details_unpack_common(engine_details *details, base_unpacker *in);

#endif
