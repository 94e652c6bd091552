/* What a rank holds, as items that any rank can take in. A checkpoint is made of the portable kinds; a move between
 * the ranks of a job also uses the rest.
 *
 *   item  [ kind ][ key of the vertex whose rank it belongs on ][ body: a text ]      fields as in base/pack.h */
#ifndef ENGINE_CORE_ITEMS_H
#define ENGINE_CORE_ITEMS_H

#include "base/pack.h"
#include "engine/core/rank.h"

typedef enum {
    ITEM_NAME = 1,          /* [ time until which it is needed, less the earliest ][ text ] */
    ITEM_VERTEX,            /* its out-edges (graph/packing.h) */
    ITEM_EVENT,             /* a timed event that still matters; docs/state.md has the fields */
    ITEM_HISTORY,           /* a record of engine/time/history.h, likewise */
    ITEM_WHOLE_VERTEX = 64, /* with its in-edges, states and trigger marks */
    ITEM_DETAILS,
    ITEM_COMMON
} engine_item_kind;

/* Where items go. */
typedef struct engine_sink {
    const graph_placement *leaving; /* if not NULL, only keys that it gives to another rank are wanted */
    uint32_t rank;
    base_bytes *body;
    void (*take)(void *context, engine_item_kind kind, graph_key key, base_text body);
    void *context;
} engine_sink;

/* A place in a table that is being gone through. Starts as {0}; the walk restarts when the table's era changes. */
typedef struct {
    size_t stage, next;
    uint64_t era;
} engine_walk;

/* NULL if the key is not wanted. */
static inline base_bytes *engine_sink_begin(const engine_sink *sink, graph_key key) {
    if (sink->leaving && graph_owner(sink->leaving, key) == sink->rank) return NULL;
    sink->body->count = 0;
    return sink->body;
}

static inline void engine_sink_end(const engine_sink *sink, engine_item_kind kind, graph_key key) {
    sink->take(sink->context, kind, key, (base_text){sink->body->items, sink->body->count});
}

static inline void engine_item_write(base_bytes *out, engine_item_kind kind, graph_key key, base_text body) {
    base_pack_number(out, kind);
    base_pack_number(out, key);
    base_pack_text(out, body);
}

typedef struct {
    engine_item_kind kind;
    graph_key key;
    base_text body;
} engine_item;

static inline engine_item engine_item_read(base_unpacker *in) {
    engine_item item = {.kind = (engine_item_kind)base_unpack_number(in)};
    item.key = base_unpack_number(in);
    item.body = base_unpack_text(in);
    return item;
}

/* Takes in one of a portable kind. False if it is not, or makes no sense. */
bool engine_item_take(engine_rank *rank, const engine_item *item);
/* Makes a vertex, which gets its start states. GRAPH_NO_SLOT if the rank is full, which fails the job. */
graph_slot engine_item_make_vertex(engine_rank *rank, graph_key key);
/* Of the slot's edges, those that this end counts in rank->totals. */
size_t engine_item_counted_edges(const engine_rank *rank, graph_slot slot);

#endif
