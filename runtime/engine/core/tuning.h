/* The engine's settings. None of them changes an answer. */
#ifndef ENGINE_CORE_TUNING_H
#define ENGINE_CORE_TUNING_H

enum {
    ENGINE_CHUNK = 256, /* records that go through each stage together */

    ENGINE_DRAIN_VERTICES = 128,  /* taken from the queue at once; more would blur "best first" */
    ENGINE_DRAIN_EDGES = 1024,    /* crossed before looking at what has come in */
    ENGINE_REPAIR_EDGES = 4096,   /* crossed at once in a repair, where order matters less */
    ENGINE_DRAIN_AFTER = 1 << 18, /* events that a rank may apply before it must pass on what they changed */
    ENGINE_FLUSH_STEPS = 32,      /* between flushes of a busy rank's partly filled batches */
    ENGINE_BATCHES_PER_STEP = 8,  /* taken in before looking at the network again */
    ENGINE_SEARCH_RESTARTS = 2,   /* new supporters that a vertex may lose in one repair and still search afresh */

    ENGINE_SEARCH_STRETCHES = 5,   /* groups of neighbours that a suspect always asks */
    ENGINE_QUOTED_STRETCHES = 2,   /* from so many, a withdrawn vertex asks for quotes */
    ENGINE_MOST_WAITERS = 1 << 18, /* noted in one refill, per column */

    ENGINE_OPEN_FILES = 64,       /* under --concurrent */
    ENGINE_UNGRANTED_BLOCKS = 2,  /* read and waiting for their turn, per input */
    ENGINE_BLOCKS_AHEAD_BUSY = 3, /* routed and not yet applied; few, so that they are still in the cache */
    ENGINE_BLOCKS_AHEAD_IDLE = 12,
    ENGINE_ROUTE_EVENTS = 4096, /* in one step */

    ENGINE_HUB_SAMPLE = 32,     /* one edge in so many is counted */
    ENGINE_HUB_EDGES = 1 << 14, /* a hub has at least so many edges */
    ENGINE_HUB_SHARE = 8,       /* a hub has at least one in so many of a rank's fair share */

    ENGINE_WATCHED_SETTLE_EVERY = 1024, /* alerts and changes need cuts even if the user asks for none */
    ENGINE_LIVE_SETTLE_EVERY = 100000,  /* queries need cuts too, but fewer */
    ENGINE_EXPIRE_EVERY = 1 << 20,      /* most events between cuts, where old ones can be forgotten */
    ENGINE_EXPIRE_AFTER = 1 << 15,      /* fewest events between such cuts, however fast a window moves */
    ENGINE_STEPS_AHEAD = 64,            /* turns granted and not yet applied */
    ENGINE_MOST_STEPS = 1000000,        /* between one event and the next */

    ENGINE_CHECKPOINT_EVENTS = 1 << 23, /* at least, and at least as many as the last one had edges */
    ENGINE_DISK_NAP_NANOSECONDS = 500000,
    ENGINE_ITEM_BYTES = 256 << 10, /* in a record of a checkpoint */
    ENGINE_BUFFER_BYTES = 2 << 20,
    ENGINE_BUFFERS_OUT = 4,
    ENGINE_SLICE_ITEMS = 1 << 20, /* edge ends and times that the busiest rank gives or takes in a slice of a move */
    ENGINE_ITEMS_PER_VERTEX = 4,  /* a slice grows to so many items for each vertex of a rank */
    ENGINE_MOST_SLICES = 64,
    ENGINE_CATCH_UPS_PER_DOUBLING = 64, /* of their budget, which starts at ENGINE_SLICE_ITEMS edges */
    ENGINE_MOST_CATCH_UPS = 1024,
    ENGINE_TIGHT_THROTTLE = 4,     /* from which an input's block gets its turn only when all before it are applied */
    ENGINE_EDGE_NANOSECONDS = 100, /* what each edge of a budget is worth, for work that cannot be counted */
    ENGINE_SLICE_GAP_NANOSECONDS = 2000000, /* for an event to turn up between slices */

    ENGINE_PENDING_IMAGES = 2,   /* snapshots being written while the stream runs on */
    ENGINE_STEPS_PER_WRITE = 16, /* of a busy rank */
    ENGINE_WRITE_BYTES = 64 << 10
};

#endif
