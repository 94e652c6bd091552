/* What all parts of the engine say alike. All ranks run the same build, so layouts are native. A part's own messages
 * are described beside it. */
#ifndef ENGINE_CORE_PROTOCOL_H
#define ENGINE_CORE_PROTOCOL_H

#include "io/values/block.h"
#include "io/values/time.h"
#include "net/message.h"

/* Marks in the top bit of a key. */
#define ENGINE_MARK (UINT64_C(1) << 63)

/* A copy of a hub knows the others as neighbours, by ENGINE_MARK + their rank. These links pass states unchanged. */
static inline bool engine_is_link(uint64_t neighbour) { return neighbour & ENGINE_MARK; }

/*   event        [ first end, marked to remove ][ second end, or 0 for a vertex ][ weight, if the graph has them ]
 *   timed event  [ first end, marked ][ second end ][ time ][ order ][ weight, if any ][ properties that rules read ]
 *                [ key or 0, unless --repeats is `last` ]
 *
 * An event's order is its position in the stream, from 1. */
enum { TIMED_FIRST, TIMED_SECOND, TIMED_TIME, TIMED_ORDER, TIMED_WEIGHT };

enum {
    CUT_SETTLE = 1,
    CUT_FENCE = 2,    /* needed by the engine, and looked at by nobody */
    CUT_SNAPSHOT = 4, /* its rows are written */
    CUT_STEP = 8,     /* of --step */
    CUT_FINAL = 16,
    CUT_FAILED = 32,        /* the stream was not read to its end, so there are no results */
    CUT_HOLD = 64,          /* the ranks then wait for a change of algorithms or ranks */
    CUT_RECONFIGURED = 128, /* the first after such a change */
    CUT_CATCH_UP = 256,     /* a column that lags gets a budget of work */
    CUT_ASKED = 512         /* by a part, which alone knows what for: see engine_cut_is_for */
};

/* Where a timed stream stands. None of the three ever falls. */
typedef struct {
    io_time view;   /* answers are for this time */
    io_time admit;  /* later events wait */
    io_time forget; /* no event at or before this can still matter */
} engine_horizon;

typedef struct {
    uint64_t position;
    uint32_t flags, asker; /* the asker is a place in the list of parts */
    engine_horizon horizon;
    io_time step;      /* that the events before it lead up to */
    uint64_t argument; /* the asker's own */
} engine_cut_record;

/* A run's tag, or a control message's stamp, is [ address ][ kind: 8 ]. Below KIND_FANS the address is a part's place
 * plus 1, or 0 for the few kinds that the lane's reader knows itself. From there on it is a column's index. */
enum { KIND_BITS = 8, KIND_MASK = (1 << KIND_BITS) - 1, KIND_FANS = 32, KIND_SOLVERS = 64 };

/* NET_WORK is stamped with the generation.
 *
 *   half   [ second end, marked to remove ][ first end, marked ][ weight, if any ][ first end's cells ]
 *
 * The first end is marked if the two were neighbours and stay so: the edge was reweighed, or one of several went. */
enum {
    WORK_HALVES = 1,
    WORK_EVENTS, /* made by the engine, to unlink or move a vertex */
    WORK_COPIES  /* [ hub ][ link ]: a rank has made a copy */
};

BASE_INLINE double engine_word_to_weight(uint64_t word) {
    double weight;
    memcpy(&weight, &word, sizeof weight);
    return weight;
}

BASE_INLINE uint64_t engine_weight_to_word(double weight) {
    uint64_t word;
    memcpy(&word, &weight, sizeof word);
    return word;
}

/* A text inside a record: [ length ][ bytes ... ]. */
static inline size_t engine_text_words(size_t length) { return 1 + net_words_for(length); }
static inline base_text engine_text_read(const uint64_t *words) {
    return (base_text){(const char *)(words + 1), words[0]};
}

static inline void engine_text_write(uint64_t *words, base_text text) {
    words[net_words_for(text.length)] = 0;
    words[0] = text.length;
    if (text.length) memcpy(words + 1, text.bytes, text.length);
}

#endif
