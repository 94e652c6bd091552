/* Changes to many edges at once, made at a cut, when no other change is on its way to race with them: building
 * in-edges, removing vertices, and spreading out a new hub. Each is made of ordinary events and halves. */
#ifndef ENGINE_PROPAGATE_REWIRE_H
#define ENGINE_PROPAGATE_REWIRE_H

#include "engine/core/rank.h"

extern const engine_part engine_rewire_part;

typedef void engine_edge_action(void *context, engine_edge edge);
/* Over the edges that are stored at the slot, on both sides. Returns how many. */
size_t engine_rewire_each_edge(const engine_rank *rank, graph_slot slot, engine_edge_action *act, void *context);
/* Of the vertex's out-edges (engine/propagate/indexing.h); returns how many. */
size_t engine_rewire_repeat_halves(engine_rank *rank, graph_slot slot);
/* For a walk over rank->doomed that has come to `at`: once a chunk, fetches the next. Returns the chunk's size, or 0.
 */
size_t engine_rewire_prefetch_doomed(engine_rank *rank, size_t at);

/* The vertex becomes a hub at the next cut. */
void engine_rewire_promote(engine_rank *rank, graph_key hub);
/* Whether this cut removes a vertex of this rank. */
bool engine_rewire_removes_any(const engine_rank *rank);
uint64_t engine_rewire_needs(const engine_rank *rank);

/* PHASE_UNLINKING, in which a timed stream removes the edges itself. It ends with PHASE_REVISING, if there is one. */
bool engine_rewire_unlink(engine_rank *rank);
void engine_rewire_end_unlinking(engine_rank *rank, net_tally *verdict);
/* PHASE_RELINKING. */
bool engine_rewire_relink(engine_rank *rank);
/* At the settled cut. */
void engine_rewire_free_unlinked(engine_rank *rank);

#endif
