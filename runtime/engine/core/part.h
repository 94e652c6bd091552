/* The one way in which a feature plugs into a rank. A part is a state and these hooks, all of which may be NULL. The
 * loop knows it only by its line in engine/parts.def, and calls parts in that order.
 *
 * A part calls the parts below it directly. It reaches those above only by a moment, a gate, or a callback that they
 * gave it. Hooks run once a step, a cut, a message or a chunk, and never once an event. */
#ifndef ENGINE_CORE_PART_H
#define ENGINE_CORE_PART_H

#include "engine/core/config.h"
#include "engine/core/items.h"
#include "net/outbox.h"

typedef enum {
    STEP_ALWAYS,
    STEP_IN_SPARE_TIME, /* when the rank is idle, and now and then when it is not */
    STEP_IN_CUT,        /* work that a cut's phase waits for, done while there is room to send */
    ENGINE_PACES
} engine_pace_kind;

typedef enum {
    ON_CREATED,    /* every part exists, so outputs may be opened unless the rank has halted */
    ON_STARTED,    /* rank 0: the job has its algorithms and all that an earlier run left */
    ON_KIND_KNOWN, /* rank->directed and rank->timed, before the first event */
    ON_CUT_OPENED,
    ON_UNLINKED,  /* the vertices in rank->doomed are about to go, and may still be taken off the list */
    ON_SETTLED,   /* the answers are exact for the cut */
    ON_SAVING,    /* a checkpoint of this settled cut begins, in rank->saving */
    ON_SPELT,     /* the names asked for since ON_SETTLED have come */
    ON_DELIVERED, /* of a cut that is waited for: all that it sent on the work lane has arrived everywhere */
    ON_ALGORITHMS_CHANGED,
    ON_RANKS_CHANGED, /* a part lets go of what rank->placement now gives to others */
    ON_CONCLUDING,    /* rank 0: the last moment for a warning or an error */
    ON_COMPLETED,     /* the job has ended with whole results */
    ON_REQUESTS_CLOSED,
    ENGINE_MOMENTS
} engine_moment;

/* What waits for as long as any part delays it. */
typedef enum {
    GATE_START,     /* rank 0: ON_STARTED */
    GATE_INPUT,     /* rank 0: turns for blocks */
    GATE_POSTS,     /* rank 0: starting a post */
    GATE_QUESTIONS, /* rank 0: starting any other request that has to queue */
    GATE_ROWS,      /* leaving a settled cut, whose rows are still to be read */
    GATE_CHANGE,    /* rank 0: asking for a hold */
    GATE_LAST_CUT,  /* rank 0: the last cut, and a hold */
    GATE_PLAN,      /* a held rank's work on a change */
    GATE_MEMORY,    /* failing for want of memory */
    GATE_TOTALS,    /* the last thing that a rank says */
    GATE_END,       /* rank 0: ON_CONCLUDING */
    ENGINE_GATES
} engine_gate;

typedef enum {
    VERTICES_ADDED,
    VERTICES_CHANGING, /* their edges are about to, under rank->saving; some may be GRAPH_NO_SLOT */
    VERTICES_REMOVED,  /* they still have their keys */
    VERTICES_SETTLED,  /* their rows may differ from the last cut's, in a job that is watched */
    VERTICES_ARRIVED,  /* from another rank */
    VERTICES_LEFT,
    ENGINE_VERTEX_CHANGES
} engine_vertex_change;

/* A control message, or a run on any other lane. The words are borrowed. */
typedef struct {
    uint32_t peer, kind;
    const uint64_t *words;
    size_t length;
} engine_message;

typedef struct engine_part {
    /* Of its state, `self`, whose first member is the rank and whose rest starts as zeros. With 0, `self` is the rank.
     */
    size_t size;
    void (*init)(void *self);
    void (*release)(void *self); /* what the state holds */
    void (*hear)(void *self, const engine_message *message);
    /* Each does a little, and is false if there was nothing to do. */
    bool (*step[ENGINE_PACES])(void *self);
    /* The nanoseconds for which the rank may sleep. */
    uint64_t (*before_sleep)(void *self);
    void (*on[ENGINE_MOMENTS])(void *self);
    /* May set about what it waits for. */
    bool (*delays[ENGINE_GATES])(void *self);
    void (*vertices[ENGINE_VERTEX_CHANGES])(void *self, const graph_slot *slots, size_t count);
    /* Puts some more of its state into a checkpoint or a move; false once all is there. */
    bool (*pack)(void *self, engine_walk *walk, const engine_sink *sink);
    /* False if the item is not its own. */
    bool (*unpack)(void *self, const engine_item *item, base_unpacker *body);
} engine_part;

enum { ENGINE_MOST_PARTS = 64 };

typedef struct {
    size_t count;
    const engine_part *kinds[ENGINE_MOST_PARTS];
    void *states[ENGINE_MOST_PARTS];
    /* A bit for each part that is in use and has the hook. */
    uint64_t steps[ENGINE_PACES], moments[ENGINE_MOMENTS], gates[ENGINE_GATES], changes[ENGINE_VERTEX_CHANGES];
} engine_parts;

typedef struct {
    const engine_part *part;
    bool is_needed;
} engine_listed_part;

void engine_parts_create(engine_rank *rank, const engine_listed_part *list, size_t count);
void engine_parts_destroy(engine_rank *rank);
bool engine_parts_step(engine_rank *rank, engine_pace_kind pace);
uint64_t engine_parts_before_sleep(engine_rank *rank);

/* A part has one place on all ranks. */
uint32_t engine_part_place(const engine_rank *rank, const engine_part *part);
/* NULL if the part is not in use on this rank. */
#define ENGINE_PART(rank, name) \
    ((struct engine_##name *)(rank)->parts.states[engine_part_place(rank, &engine_##name##_part)])

void engine_notify(engine_rank *rank, engine_moment moment);
void engine_notify_vertices(engine_rank *rank, engine_vertex_change change, const graph_slot *slots, size_t count);
bool engine_is_delayed(const engine_rank *rank, engine_gate gate);

/* For a run to that part, on any outbox. `kind` is the part's own, below KIND_FANS. */
uint32_t engine_tag(const engine_rank *rank, const engine_part *to, uint32_t kind);
/* These two use the control lane. */
void engine_post(engine_rank *rank, uint32_t peer, const engine_part *to, uint32_t kind, const void *bytes,
                 size_t length);
void engine_broadcast(engine_rank *rank, const engine_part *to, uint32_t kind, const void *bytes, size_t length);
void engine_deliver(engine_rank *rank, uint32_t peer, const net_run *run);

typedef struct {
    size_t part;
    engine_walk walk;
} engine_packing; /* starts as {0} */

/* Puts some more of the parts' states into the sink; false once all are there. */
bool engine_parts_pack(engine_rank *rank, engine_packing *packing, const engine_sink *sink);
/* False if no part takes the item, or it makes no sense. */
bool engine_parts_unpack(engine_rank *rank, const engine_item *item);

#endif
