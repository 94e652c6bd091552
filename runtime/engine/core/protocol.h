/* Everything that ranks say to each other. All ranks run the same build, so layouts are native. */
#ifndef ENGINE_CORE_PROTOCOL_H
#define ENGINE_CORE_PROTOCOL_H

#include "io/values/block.h"
#include "io/values/time.h"

/* Marks in the top bit of a key. */
#define ENGINE_MARK (UINT64_C(1) << 63)

/* A copy of a hub knows the others as neighbours, by ENGINE_MARK + their rank, over links that pass states unchanged.
 */
static inline bool engine_is_link(uint64_t neighbour) { return neighbour & ENGINE_MARK; }

/* NET_STREAM: the events of one turn, which is the batch's stamp. Every rank gets the last four kinds of run.
 *
 *   event        [ first end, marked to remove ][ second end, or 0 for a vertex ][ weight, if the graph has them ]
 *   timed event  [ first end, marked ][ second end ][ time ][ order ][ weight, likewise ][ properties that rules read ]
 *
 * An event's order is its position in the stream, from 1. */
enum {
    STREAM_EVENTS = 1,
    STREAM_TIMED_EVENTS,
    STREAM_NOTES,     /* [ order ][ text ]: the properties of an event that follows, for the history */
    STREAM_LATE,      /* [ order ][ time ][ applied all the same? ], to rank 0 */
    STREAM_KIND,      /* [ directed? ][ timed? ], before the first event */
    STREAM_PROMOTION, /* [ key ]: it becomes a hub at the cut that follows */
    STREAM_CUT,       /* engine_cut_record */
    STREAM_TURN_ENDS  /* [ events so far ] */
};
enum { TIMED_FIRST, TIMED_SECOND, TIMED_TIME, TIMED_ORDER, TIMED_WEIGHT };
enum {
    CUT_SETTLE = 1,
    CUT_SNAPSHOT = 2,
    CUT_FINAL = 4,
    CUT_FAILED = 8, /* the stream was not read to its end, so there are no results */
    CUT_GATHERING = 16,
    CUT_FENCE = 32,            /* needed by the engine, not asked for */
    CUT_STEP = 64,             /* of --step */
    CUT_ASKED = 128,           /* the dispatcher wants the rows, */
    CUT_MEASURED = 256,        /* or the aggregates, */
    CUT_PAST = 512,            /* or the rows of an earlier time */
    CUT_CHECKPOINT = 1024,     /* each rank starts to save its part */
    CUT_RESTORE = 2048,        /* the ranks load a checkpoint */
    CUT_HOLD = 4096,           /* the ranks then wait for a plan (engine/scale/reconfiguration.h) */
    CUT_RECONFIGURED = 8192,   /* the first after one */
    CUT_POSTED = 16384,        /* what was posted before it then shows */
    CUT_TELLS_CHANGES = 32768, /* from the next one on */
    CUT_CATCH_UP = 65536       /* a column that lags gets a budget of work */
};

/* Where a timed stream stands. None of the three ever falls. */
typedef struct {
    io_time view;   /* answers are for this time */
    io_time admit;  /* later events wait */
    io_time forget; /* no event at or before this can still matter */
} engine_horizon;

typedef struct {
    uint64_t position, flags;
    engine_horizon horizon;
    io_time step;      /* that the events before it lead up to */
    uint64_t argument; /* the serial of a CUT_CHECKPOINT or CUT_CATCH_UP, or the time of a CUT_PAST */
} engine_cut_record;

/* NET_WORK: stamped with the generation. The tag's low byte is the kind, the rest a column's index.
 *
 *   half   [ second end, marked to remove ][ first end, marked if reweighed ][ weight, if any ][ first end's cells ]
 *
 * A fan is a whole run: what one vertex says, once, and the neighbours on that rank to which it says it.
 *
 *   fan    [ from ][ depth | asks answered ][ state ] [ to ][ weight, if it matters ] [ to ][ weight ] ... */
enum {
    WORK_HALVES = 1,
    WORK_EVENTS,       /* as on the stream, but made by the engine to unlink or move a vertex */
    WORK_COPIES,       /* [ hub ][ link ]: a rank has made a copy */
    WORK_TIMED_EVENTS, /* as on the stream, but made by the engine to take an edge with its vertex */
    WORK_MENTIONS,     /* [ second end ][ first end ][ time ][ order ] of a timed add */
    WORK_DETAILS,      /* [ handle ][ count ][ doubles ... ] (engine/time/details.h) */
    WORK_ITEMS,        /* a text of items from a checkpoint (engine/core/items.h) */
    WORK_ROW_TABLE,    /* [ bits ][ card ], a whole run, to rank 0 */
    WORK_ALERTS,  /* a text, to rank 0: a line or, for on_alert, [ events ][ raised? ] and three terminated texts */
    WORK_CHANGES, /* a line, likewise */
    WORK_FANS,    /* plus an engine_fan_kind */
    WORK_SOLVERS = 32, /* plus a kind of their own */
    WORK_KIND_BITS = 8
};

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

/* NET_SERVICE: needs no generation, and is answered in any phase. A text is [ length ][ bytes ... ]. */
enum {
    SERVICE_KEY_WANTED = 1,  /* [ first choice of key ][ turn ][ latest time ][ asker's index ][ text ] */
    SERVICE_KEY,             /* [ asker's index ][ key ] */
    SERVICE_SPELLING_WANTED, /* [ key ] */
    SERVICE_SPELLING,        /* [ key ][ text ] */
    SERVICE_ROW_WANTED,      /* [ first choice of key ][ text ] */
    SERVICE_ROW,             /* [ key, or 0 if absent ][ row, if not ] */
    SERVICE_LOGGED_EVENTS,   /* timed events, always with a weight, for --verify */
    SERVICE_FINAL_ROWS,      /* [ key ][ row ][ text ], likewise */
    SERVICE_GROUPS,          /* [ serial ][ aggregate ][ value ][ size ] */
    SERVICE_AGGREGATES,      /* [ serial ][ engine_cut_record ][ engine_figures ... ], after the groups */
    SERVICE_UNSEEN,          /* [ index of a citation ] */
    SERVICE_TOTALS,          /* engine_totals; the last thing that a rank says */
    SERVICE_HISTORY_WANTED,  /* [ first choice of key ][ other end, or 0 ][ text ] */
    SERVICE_HISTORY,         /* [ key, or 0 if unknown ][ whole? ][ records ... ] */
    SERVICE_NESTED_PORT      /* a run of engine/nested_port.c */
};

/* NET_CONTROL: the stamp is the kind. */
enum {
    CONTROL_WAVE = 1,
    CONTROL_ASSIGN,    /* engine_assignment */
    CONTROL_CANCEL,    /* the id of an assignment */
    CONTROL_CLAIM,     /* engine_claim; terminated texts: a fault, a description, a warning; the block, for a log */
    CONTROL_GRANT,     /* engine_grant */
    CONTROL_NOMINATE,  /* a key that looks like a hub */
    CONTROL_HUB,       /* a key that is a hub in every turn granted from now on */
    CONTROL_GATHER,    /* flags for the cut that a host waits for, to rank 0 */
    CONTROL_INTERRUPT, /* to rank 0 */
    CONTROL_STOP_FOLLOWING,
    CONTROL_COUNT,   /* [ serial ], from rank 0 */
    CONTROL_COUNTED, /* [ serial ][ engine_totals ][ engine_rank_gauges ] */
    CONTROL_UNPIN,   /* rank 0 has let go of the oldest row table that was replaced */

    CONTROL_SAVED, /* engine_saved, to rank 0 */
    CONTROL_READY, /* from a newcomer */
    CONTROL_LEAVE, /* to rank 0 */
    CONTROL_PLAN,  /* from here to CONTROL_ABORT, see engine/scale/reconfiguration.h */
    CONTROL_BUFFER,
    CONTROL_BUFFER_TAKEN,
    CONTROL_PREPARED,
    CONTROL_COMMIT,
    CONTROL_ABORT,
    CONTROL_FAULT, /* base_error, to rank 0 */
    CONTROL_STOP   /* [ remo_status ][ complete? ][ a terminated message ], from rank 0 */
};

/* Read your blocks of an input that is split, or all of one that is not. */
typedef struct {
    uint64_t id, input;
    uint64_t split_bytes, first_index;
    uint64_t known_events; /* at its start, which an earlier run has taken */
    io_tally so_far;
} engine_assignment;

enum { ENGINE_FED = 1 }; /* in place of an assignment, for a block that a host fed */

/* What the sequencer needs to know of a block. */
typedef struct {
    uint64_t events;
    io_time earliest, latest; /* IO_END_OF_TIME and IO_NO_TIME if it has no times */
    io_direction direction;
    uint32_t properties; /* a bit for each that rules read and some event gives */
    bool has_dates;
} engine_contents;

/* A block has been read, and waits for its place in the stream. */
typedef struct {
    uint64_t assignment, index, ticket;
    engine_contents contents;
    uint64_t fault_line;
    uint64_t events_read, digest, encoded_bytes; /* under --state */
    io_tally tally;
    bool faulty, counts_records, ends_input, drained, unsplittable;
} engine_claim;

/* A turn: the right to put events into the stream. With ticket 0 there is no block, only what follows one. */
typedef struct {
    uint64_t ticket, turn, position;
    uint64_t promoted; /* a key, or 0 */
    uint32_t cut;      /* flags for a cut at its end, or 0 */
    uint64_t argument;
    io_time clock;           /* the latest time before it */
    io_time step, next_step; /* the step that its events lead up to, and the one after its cut */
    bool directed, timed, announces;
} engine_grant;

typedef struct {
    uint64_t bytes, weight, absent_removals; /* see engine_manifest */
    base_error error;
} engine_saved;

#endif
