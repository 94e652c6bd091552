/* The state of a rank, shared by the engine's files. docs/architecture.md tells how they fit together. */
#ifndef ENGINE_CORE_RANK_H
#define ENGINE_CORE_RANK_H

#include "engine/core/column.h"
#include "engine/core/protocol.h"
#include "engine/core/tuning.h"
#include "engine/engine.h"
#include "graph/bulk.h"
#include "graph/placement.h"
#include "net/outbox.h"
#include "net/quiet.h"

/* Phases from PHASE_CLOSING to PHASE_SOLVING, and PHASE_DELIVERING, end at a quiescence, which starts a generation. */
typedef enum {
    PHASE_FLOWING,     /* events are applied, and values spread */
    PHASE_CLOSING,     /* the stream has reached a cut */
    PHASE_INDEXING,    /* in-edges are built, the first time that they are needed */
    PHASE_CATCHING_UP, /* an algorithm that is being attached learns of the graph */
    PHASE_UNLINKING,   /* removed vertices and a new hub lose their edges */
    PHASE_REVISING,    /* edges that lost contacts in that are brought up to date */
    PHASE_RELINKING,   /* the hub's edges are added in their new places */
    PHASE_WITHDRAWING, /* suspects find other supporters, or give up their values */
    PHASE_REFILLING,   /* those that gave up ask for offers */
    PHASE_SOLVING,     /* a round of one solver */
    PHASE_SETTLED,     /* the answers are exact; waits for room to keep an image of them */
    PHASE_SPELLING,    /* waits for the names of the vertices that stand in values */
    PHASE_DELIVERING,  /* where someone waits for the cut: its alerts travel to rank 0 */
    PHASE_HELD,        /* waits for a change of algorithms or ranks */
    PHASE_OVER
} engine_phase;

typedef struct {
    graph_key first, second;
    double weight;
} engine_edge;

typedef struct {
    bool is_partial;  /* on some rank */
    size_t next, end; /* slots */
    int64_t budget;
} engine_indexing;

/* Working arrays for one chunk of records. */
typedef struct {
    graph_slot slots[ENGINE_CHUNK];
    double weights[ENGINE_CHUNK];
    const remo_word *states[ENGINE_CHUNK];
    remo_vertex selves[ENGINE_CHUNK];
    remo_word *offers, *back_offers; /* a state for each */
} engine_chunk;

struct engine_rank {
    net_port *net;
    const engine_config *config, *given; /* `current`, and what it started as */
    engine_config current;
    struct engine_program_set *program_set,
        *last_program_set;                       /* where current.programs come from, unless they are as given */
    struct engine_program_set *next_program_set; /* likewise, current.next_programs */
    uint32_t number;                             /* this rank's seat */

    graph_store graph;
    graph_placement placement;
    bool directed, knows_direction;
    engine_column *columns;
    size_t column_count, flowing_count; /* those with a solver come last */
    engine_column *solving;
    size_t event_words, half_words, timed_words;
    engine_chunk chunk;

    net_outbox work, service;
    net_queue early_work;                     /* of the next generation */
    uint64_t work_received, work_sent_before; /* since, and before, the ranks last changed */
    uint32_t steps_since_flush, busy_steps;

    engine_phase phase;
    uint64_t generation;
    net_quiet quiet;
    uint64_t turn, position; /* being applied, and events applied at the last cut or turn's end */
    uint64_t undrained;      /* events applied since the queues were last empty */
    uint32_t cut;            /* flags of the cut being closed */
    engine_horizon horizon;
    io_time step;
    uint64_t cut_argument;
    bool bare;   /* has no algorithms yet, since its state is being restored */
    bool silent; /* what the next cut would announce, an earlier run has */
    bool tells_changes;
    bool has_work_left; /* a column that lags would gain from another CUT_CATCH_UP */
    uint32_t throttle;  /* and asks that the stream's turns be halved so many times, since it cannot follow them */

    BASE_VECTOR(graph_key) doomed; /* vertices to remove at the next cut */
    engine_slots dying;            /* their slots, once unlinked */
    graph_key promoted;            /* a vertex to make a hub there */
    BASE_VECTOR(engine_edge) moving;
    size_t phase_cursor;
    engine_indexing indexing;

    bool gathering; /* the host waits for a cut */
    const char *gathering_path;

    struct engine_stream *stream;
    struct engine_reader *reader;
    struct engine_sequencer *sequencer; /* on rank 0 */
    struct engine_naming *naming;
    struct engine_report *report;
    struct engine_collector *collector;   /* on rank 0 */
    struct engine_watch *watch;           /* if there are triggers or a feed of changes */
    struct engine_feeds *feeds;           /* on rank 0 */
    struct engine_verify *verify;         /* if asked for */
    struct engine_lookup *lookup;         /* if hosted */
    struct engine_aggregates *aggregates; /* if there are any */
    struct engine_ending *ending;
    struct engine_time *time;       /* once the stream has proved to be timed */
    struct engine_details *details; /* if rules may read more of an edge than its weight */
    struct engine_spill *spill;
    struct engine_series *series; /* on rank 0 under --step */

    struct engine_journal *journal;                 /* on rank 0 under --state */
    struct engine_resume *resume;                   /* likewise, until the log has been replayed */
    struct engine_checkpoint *checkpoint;           /* while it is being saved */
    struct engine_restore *restore;                 /* while one is being loaded */
    struct engine_reconfiguration *reconfiguration; /* if live or under --state */
    struct engine_coordinator *coordinator;         /* likewise, on rank 0 */
    struct engine_row_table *row_table;             /* if live */
    struct engine_past *past;                       /* likewise */
    struct engine_dispatcher *dispatcher;           /* likewise, on rank 0 */
    BASE_VECTOR(int) wakers, descriptors;

    engine_totals totals;
    engine_outcome outcome;
    uint64_t started, idle_since, idle_nanoseconds;
    bool halted, finished;
    bool may_unmap; /* no peer has a view of what a solver shows */
};

/* Whether algorithms can come and go, which rules out hubs and has rank 0 hear of every cut's end. */
static inline bool engine_is_reconfigurable(const engine_config *config) {
    return config->live || config->state_folder;
}

/* All that have a column, though one of them may lag and be in no row. */
static inline const engine_programs *engine_working_programs(const engine_config *config) {
    return config->next_programs ? config->next_programs : config->programs;
}

static inline bool engine_has_details(const engine_config *config) {
    return config->keeps_contacts || config->reading.property_count;
}

static inline void engine_broadcast(net_port *net, uint64_t kind, const void *bytes, size_t length) {
    NET_EACH_MEMBER(peer, net) net_post(net, NET_CONTROL, peer, kind, bytes, length);
}

static inline base_text engine_text_of_message(const net_message *message) {
    return (base_text){(const char *)message->words, message->length * sizeof(uint64_t)};
}

static inline engine_cut_record engine_current_cut(const engine_rank *rank) {
    return (engine_cut_record){rank->position, rank->cut, rank->horizon, rank->step, rank->cut_argument};
}

static inline bool engine_owns(const engine_rank *rank, graph_key key) {
    return graph_owner(&rank->placement, key) == rank->number;
}

/* False at a cut whose answers nobody will see, which a solver may therefore leave inexact. */
static inline bool engine_cut_is_wanted(const engine_rank *rank) {
    return rank->watch || (rank->cut != CUT_FENCE && !(rank->cut & CUT_FAILED));
}

/* True for a slot that holds a vertex proper: not free, and not a copy of another rank's hub. */
static inline bool engine_has_row(const engine_rank *rank, graph_slot slot) {
    graph_key key = rank->graph.keys[slot];
    return key && (!rank->placement.hubs.count || engine_owns(rank, key));
}

static inline void engine_copy_row(const engine_rank *rank, graph_slot slot, remo_word *row) {
    for (const engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++)
        if (!column->lags)
            engine_words_copy(row + column->program->offset, engine_cell(column, slot) + 1, column->words);
}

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
