/* What a rank holds, as items that any rank can take in. A checkpoint is made of the portable kinds; a move between
 * the ranks of a job also uses the rest, and sends those with the key 0 to every rank that takes part.
 *
 *   item  [ kind ][ key of the vertex whose rank it belongs on ][ body: a text ]      fields as in base/pack.h */
#ifndef ENGINE_CORE_ITEMS_H
#define ENGINE_CORE_ITEMS_H

#include "base/pack.h"
#include "graph/graph.h"
#include "graph/placement.h"

typedef enum {
    ITEM_NAME = 1,          /* [ time until which it is needed, less the earliest ][ text ] */
    ITEM_VERTEX,            /* its out-edges (graph/packing.h) */
    ITEM_EVENT,             /* a timed event that still matters; docs/state.md has the fields */
    ITEM_HISTORY,           /* a record of engine/time/history.h; docs/state.md has the fields */
    ITEM_WHOLE_VERTEX = 64, /* with its in-edges and states */
    ITEM_DETAILS,
    ITEM_MARKS,  /* which triggers it has raised, and the row last announced */
    ITEM_SOLVERS /* what belongs to no vertex */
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
    if (sink->leaving && key && graph_owner(sink->leaving, key) == sink->rank) return NULL;
    sink->body->count = 0;
    return sink->body;
}

static inline void engine_sink_end(const engine_sink *sink, engine_item_kind kind, graph_key key) {
    sink->take(sink->context, kind, key, base_text_of(sink->body));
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

#endif
