/* What readers, the sequencer and the receiving end of the stream say to each other. */
#ifndef ENGINE_INPUT_TURNS_H
#define ENGINE_INPUT_TURNS_H

#include "engine/core/protocol.h"

/* NET_STREAM: the events of one turn, which is the batch's stamp. Every rank gets the last four kinds of run. */
enum {
    STREAM_EVENTS = 1,
    STREAM_TIMED_EVENTS,
    STREAM_LEAST_EVENTS, /* as the two above, but an add never makes an edge heavier */
    STREAM_LEAST_TIMED_EVENTS,
    STREAM_NOTES,     /* [ order ][ text ]: the properties of an event that follows, for the history */
    STREAM_KIND,      /* [ directed? ][ timed? ], before the first event */
    STREAM_PROMOTION, /* [ key ]: it becomes a hub at the cut that follows */
    STREAM_CUT,       /* engine_cut_record */
    STREAM_TURN_ENDS  /* [ events so far ] */
};

enum {
    READER_ASSIGN, /* engine_assignment */
    READER_CANCEL, /* the id of an assignment */
    READER_GRANT,  /* engine_grant */
    READER_HUB,    /* a key that is a hub in every turn granted from now on */
    READER_STOP_FOLLOWING
};

enum {
    SEQUENCER_CLAIM,    /* engine_claim; terminated texts: a fault, a description, a warning; the block, for a log */
    SEQUENCER_NOMINATE, /* a key that looks like a hub */
    SEQUENCER_INTERRUPT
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
    bool has_dates, means_to_overwrite;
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
    uint32_t asker;
    uint64_t argument;
    io_time clock;           /* the latest time before it */
    io_time step, next_step; /* the step that its events lead up to, and the one after its cut */
    bool directed, timed, announces;
} engine_grant;

#endif
