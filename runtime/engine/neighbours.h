/* Walking a vertex's edges, applying the rule across them, and addressing what lies at their far ends. */
#ifndef ENGINE_NEIGHBOURS_H
#define ENGINE_NEIGHBOURS_H

#include "engine/rank.h"
#include "engine/support.h"

/* Where a column's offers go, and where they come from. */
typedef enum { ENGINE_DOWNSTREAM, ENGINE_UPSTREAM } engine_way;

/* Whether offers cross an edge from its first end to its second, and from its second to its first. */
BASE_INLINE bool engine_flows_forward(const engine_rank *rank, const engine_column *column) {
    return !rank->directed || column->along & REMO_ALONG_OUT;
}

BASE_INLINE bool engine_flows_back(const engine_rank *rank, const engine_column *column) {
    return !rank->directed || column->along & REMO_ALONG_IN;
}

/* Acts on the edges in the chunk: its slots, neighbours and weights. */
typedef void engine_visitor(engine_rank *rank, engine_column *column);

typedef struct {
    engine_rank *rank;
    engine_column *column;
    engine_way way;
    engine_visitor *visit;
} engine_scan;

/* A vertex's neighbours come in stretches: one for each group of its edges, then one for a hub's links. */
size_t engine_scan_stretches(const engine_scan *scan, graph_slot slot);
/* Gathers the neighbours in stretches [from, to) into the chunk, visiting it whenever it fills. Returns how many. */
size_t engine_scan_some(const engine_scan *scan, graph_slot slot, size_t from, size_t to);
static inline size_t engine_scan_all(const engine_scan *scan, graph_slot slot) {
    return engine_scan_some(scan, slot, 0, SIZE_MAX);
}
/* Visits what is left in the chunk. */
void engine_scan_finish(const engine_scan *scan);

/* Runs the rule over chunk.states, with chunk.selves and chunk.weights if it reads them. */
static inline void engine_rule_apply(engine_chunk *chunk, const engine_column *column, size_t count,
                                     remo_word *offers) {
    remo_batch batch = {.count = count,
                        .words = column->words,
                        .params = column->program->params,
                        .states = chunk->states,
                        .selves = chunk->selves,
                        .weights = chunk->weights};
    column->program->algorithm->propagate(&batch, offers);
}

/* Fills chunk.offers with what each of chunk.slots offers to its entry in chunk.neighbours. */
void engine_offers_make(engine_rank *rank, const engine_column *column, size_t count);

/* Starts a tell or an ask from a vertex to its neighbour, and returns where its state goes. */
BASE_INLINE remo_word *engine_note_begin(engine_rank *rank, uint32_t tag, size_t words, graph_key from, graph_key to,
                                         uint64_t depth, unsigned kind) {
    uint32_t peer;
    if (BASE_UNLIKELY(engine_is_link(to))) {
        peer = (uint32_t)to;
        to = from;
        from = ENGINE_MARK | rank->number;
    } else {
        peer = graph_far_rank(&rank->placement, rank->number, to);
    }
    uint64_t *note = net_outbox_add(&rank->work, peer, tag, NOTE_STATE + words);
    note[NOTE_TO] = to;
    note[NOTE_FROM] = from;
    note[NOTE_DEPTH_AND_KIND] = depth << NOTE_KIND_BITS | kind;
    return note + NOTE_STATE;
}

BASE_INLINE void engine_tell(engine_rank *rank, const engine_column *column, graph_key to, unsigned kind,
                             engine_offer offer, size_t words) {
    uint32_t tag = column->index << WORK_KIND_BITS | WORK_TELLS;
    engine_words_copy(engine_note_begin(rank, tag, words, offer.from, to, offer.depth, kind), offer.state, words);
}

BASE_INLINE unsigned engine_note_kind(const uint64_t *note) {
    return note[NOTE_DEPTH_AND_KIND] & ((1 << NOTE_KIND_BITS) - 1);
}

BASE_INLINE engine_offer engine_note_offer(const uint64_t *note) {
    return (engine_offer){note[NOTE_FROM], note[NOTE_DEPTH_AND_KIND] >> NOTE_KIND_BITS, note + NOTE_STATE};
}

#endif
