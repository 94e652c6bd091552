/* Everything that ranks say to each other. All ranks run the same build, so layouts are native. */
#ifndef ENGINE_PROTOCOL_H
#define ENGINE_PROTOCOL_H

#include "io/block.h"

/* Marks in the top bit of a key. */
#define ENGINE_MARK (UINT64_C(1) << 63)

/* A copy of a hub knows the others as neighbours, by ENGINE_MARK + their rank, over links that pass states unchanged.
 */
static inline bool engine_is_link(uint64_t neighbour) { return neighbour & ENGINE_MARK; }

/* NET_STREAM: the events of one turn, which is the batch's stamp. Every rank gets the runs other than events.
 *
 *   event    [ first end, marked to remove ][ second end, or 0 for a vertex ][ weight, if the graph has them ] */
enum {
    STREAM_EVENTS = 1,
    STREAM_DIRECTION, /* [ directed? ], before the first event */
    STREAM_PROMOTION, /* [ key ]: it becomes a hub at the cut that follows */
    STREAM_CUT,       /* [ events so far ][ CUT_ flags ] */
    STREAM_TURN_ENDS  /* [ events so far ] */
};

enum {
    CUT_SETTLE = 1,
    CUT_SNAPSHOT = 2,
    CUT_FINAL = 4,
    CUT_FAILED = 8,
    CUT_GATHERING = 16,
    CUT_FENCE = 32 /* needed by the engine, not asked for */
};

/* NET_WORK: stamped with the generation. The tag's low byte is the kind, the rest a column's index.
 *
 *   half   [ second end, marked to remove ][ first end, marked if reweighed ][ weight, if any ][ first end's cells ]
 *
 * A fan is a whole run: what one vertex says, once, and the neighbours on that rank to which it says it.
 *
 *   fan    [ from ][ depth | asks answered ][ state ] [ to ][ weight, if it matters ] [ to ][ weight ] ... */
enum {
    WORK_HALVES = 1,
    WORK_EVENTS,  /* as on the stream, but made by the engine to unlink or move a vertex */
    WORK_COPIES,  /* [ hub ][ link ]: a rank has made a copy */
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
    SERVICE_KEY_WANTED = 1,  /* [ first choice of key ][ turn ][ asker's index ][ text ] */
    SERVICE_KEY,             /* [ asker's index ][ key ] */
    SERVICE_SPELLING_WANTED, /* [ key ] */
    SERVICE_SPELLING,        /* [ key ][ text ] */
    SERVICE_ROW_WANTED,      /* [ first choice of key ][ text ] */
    SERVICE_ROW,             /* [ key, or 0 if absent ][ row, if not ] */
    SERVICE_LOGGED_EVENTS,   /* [ position ][ src, marked to remove ][ dst or 0 ][ weight ], for --verify */
    SERVICE_FINAL_ROWS,      /* [ key ][ row ][ text ], likewise */
    SERVICE_GROUPS,          /* [ serial ][ aggregate ][ value ][ size ] */
    SERVICE_AGGREGATES,      /* [ serial ][ position ][ final? ][ engine_figures ... ], after the groups */
    SERVICE_UNSEEN,          /* [ index of a citation ] */
    SERVICE_TOTALS           /* engine_totals; the last thing that a rank says */
};

/* NET_CONTROL: the stamp is the kind. */
enum {
    CONTROL_WAVE = 1,
    CONTROL_ASSIGN,     /* engine_assignment */
    CONTROL_CANCEL,     /* the id of an assignment */
    CONTROL_CLAIM,      /* engine_claim, then terminated texts: a fault, a description, a warning */
    CONTROL_GRANT,      /* engine_grant */
    CONTROL_NOMINATE,   /* a key that looks like a hub */
    CONTROL_HUB,        /* a key that is a hub in every turn granted from now on */
    CONTROL_GATHER,     /* flags for the cut that a host waits for, to rank 0 */
    CONTROL_END_STREAM, /* to rank 0 */
    CONTROL_STOP_FOLLOWING,
    CONTROL_FAULT, /* base_error, to rank 0 */
    CONTROL_STOP   /* [ remo_status ][ complete? ][ a terminated message ], from rank 0 */
};

/* Read your blocks of an input that is split, or all of one that is not. */
typedef struct {
    uint64_t id, input;
    uint64_t split_bytes;
    io_tally so_far;
} engine_assignment;

enum { ENGINE_FED = 1 }; /* in place of an assignment, for a block that a host fed */

/* A block has been read, and waits for its place in the stream. */
typedef struct {
    uint64_t assignment, index, ticket;
    uint64_t events, fault_line;
    io_tally tally;
    io_direction direction;
    bool faulty, counts_records, ends_input, drained, unsplittable;
} engine_claim;

/* A turn: the right to put events into the stream. With ticket 0 there is no block, only what follows one. */
typedef struct {
    uint64_t ticket, turn, position;
    uint64_t promoted; /* a key, or 0 */
    uint32_t cut;      /* flags for a cut at its end, or 0 */
    bool directed, announces;
} engine_grant;

#endif
