/* What the loop keeps for itself, and the calls between its files. */
#ifndef ENGINE_LOOP_H
#define ENGINE_LOOP_H

#include "engine/core/rank.h"

typedef struct {
    engine_rank rank;
    struct engine_stream *stream;
    struct engine_reader *reader;
    uint64_t undrained; /* events applied since the queues were last empty */
    uint32_t steps_since_flush, busy_steps;

    net_quiet quiet;
    net_queue early_work;      /* of the next generation */
    uint64_t work_received;    /* since the ranks last changed */
    uint64_t work_sent_before; /* the ranks last changed */
    BASE_VECTOR(int) wakers, descriptors;
} engine_loop;

enum { CONTROL_WAVE = 1 };

/* inbox.c hands on what has arrived. Each is false if nothing had. */
bool engine_inbox_control(engine_loop *loop);
bool engine_inbox_service(engine_rank *rank);
/* Takes only batches of this rank's generation: a peer may have learnt of a quiescence sooner, and moved on. */
bool engine_inbox_work(engine_loop *loop);

/* cut.c. Does a little of the work that the phase itself brings; false if there is none. */
bool engine_cut_work(engine_rank *rank);
/* Call when there is nothing else to do, and nothing left unflushed. True if it moved anything. */
bool engine_cut_idle(engine_loop *loop);
/* Moves to the next phase if this one has ended. */
bool engine_cut_advance(engine_loop *loop);

#endif
