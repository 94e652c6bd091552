/* Sending fans. A fan is a whole run: what one vertex says, once, and the neighbours on that rank to which it says it.
 *
 *   [ from ][ depth | asks answered ][ state ] [ to ][ weight, if it matters ] [ to ][ weight ] ... */
#ifndef ENGINE_PROPAGATE_FAN_H
#define ENGINE_PROPAGATE_FAN_H

#include "engine/core/rank.h"
#include "engine/propagate/support.h"

enum { FAN_FROM_WORD, FAN_DEPTH_WORD, FAN_STATE_WORD, FAN_ANSWER_BITS = 10 };

typedef enum {
    FAN_OFFER,
    FAN_EDGE_GONE,

    FAN_VOUCH,
    FAN_REFUSAL,
    FAN_QUOTE,
    /* The receiver of these may apply the rule, so they carry weights. */
    FAN_WITHDRAWN,   /* the state is what was given up */
    FAN_WAITS,       /* for the receiver to be refilled */
    FAN_STATE,       /* the sender's, to make offers from */
    FAN_ASK_SUPPORT, /* for this state, at no more than this depth */
    FAN_ASK_OFFER    /* better than this state */
} engine_fan_kind;

/* Where a column's offers go, and where they come from. */
typedef enum { ENGINE_DOWNSTREAM, ENGINE_UPSTREAM } engine_way;

/* Whether offers cross an edge from its first end to its second, and from its second to its first. */
BASE_INLINE bool engine_flows_forward(const engine_rank *rank, const engine_column *column) {
    return !rank->directed || column->along & REMO_ALONG_OUT;
}

BASE_INLINE bool engine_flows_back(const engine_rank *rank, const engine_column *column) {
    return !rank->directed || column->along & REMO_ALONG_IN;
}

typedef struct {
    const engine_column *column;
    engine_fan_kind kind;
    engine_offer said;
    uint32_t answers; /* how many asks this answers; in FAN_WITHDRAWN, 1 to ask for quotes */
} engine_fan;

BASE_INLINE bool engine_fan_has_weights(const engine_column *column, engine_fan_kind kind) {
    return column->reads_weight && kind >= FAN_WITHDRAWN;
}

void engine_fan_to_one(engine_rank *rank, const engine_fan *fan, graph_key neighbour, double weight);

/* A vertex's edges come in stretches, one for each group in its maps. */
size_t engine_fan_stretches(const engine_rank *rank, const engine_column *column, graph_slot slot, engine_way way);
/* These two leave out `skipped`, and return how many neighbours they came to. */
size_t engine_fan_to_stretches(engine_rank *rank, const engine_fan *fan, graph_slot slot, engine_way way, size_t from,
                               size_t to, graph_key skipped);
/* To the other copies, if the vertex is a hub. */
size_t engine_fan_to_links(engine_rank *rank, const engine_fan *fan, graph_key skipped);

static inline size_t engine_fan_to_all(engine_rank *rank, const engine_fan *fan, graph_slot slot, engine_way way) {
    return engine_fan_to_stretches(rank, fan, slot, way, 0, SIZE_MAX, 0) + engine_fan_to_links(rank, fan, 0);
}

/* Part of a fan as it is received: what was said, and the slots here that it was said to. */
typedef struct {
    engine_fan fan;
    size_t count;
    const graph_key *keys;
    const graph_slot *slots; /* only a link can lead to GRAPH_NO_SLOT, and it has a fan to itself */
    const double *weights;
} engine_heard;

/* Runs the rule over chunk.states, with chunk.selves and `weights` if it reads them. */
static inline void engine_rule_apply(engine_chunk *chunk, const engine_column *column, size_t count,
                                     const double *weights, remo_word *offers) {
    remo_batch batch = {.count = count,
                        .words = column->words,
                        .params = column->program->params,
                        .states = chunk->states,
                        .selves = chunk->selves,
                        .weights = weights};
    engine_column_apply(column, column->program->algorithm->propagate, &batch, offers);
}

/* Fills chunk.offers with what each slot would offer the sender. */
BASE_INLINE void engine_heard_make_offers(engine_rank *rank, const engine_column *column, const engine_heard *heard,
                                          engine_shape shape) {
    engine_chunk *chunk = &rank->chunk;
    for (size_t i = 0; i < heard->count; i++)
        chunk->states[i] = engine_cell_of(column, heard->slots[i], shape.words) + 1;
    for (size_t i = 0; i < heard->count && column->reads_self; i++)
        chunk->selves[i] = graph_key_to_vertex(heard->keys[i]);
    if (engine_is_link(heard->fan.said.from))
        engine_words_copy(chunk->offers, engine_cell_of(column, heard->slots[0], shape.words) + 1, shape.words);
    else
        engine_rule_apply(chunk, column, heard->count, heard->weights, chunk->offers);
}

#endif
