/* On rank 0: who is in each seat of a live job, and who wants to come or go. */
#ifndef ENGINE_RESHAPE_SEATING_H
#define ENGINE_RESHAPE_SEATING_H

#include "engine/desk.h"
#include "engine/reshape/plan.h"

typedef struct {
    enum { SEAT_FREE, SEAT_INVITED, SEAT_READY, SEAT_JOINING, SEAT_MEMBER, SEAT_LEFT } state;
    bool wants_to_leave;
    uint32_t group;
    uint64_t ticket; /* 0 for a rank that the job started with */
    uint64_t ready_at;
} engine_seat;

typedef struct {
    engine_rank *rank;
    engine_seat *seats;
    uint32_t next_seat;
    uint64_t tickets;
    bool is_stirred; /* someone may be waiting to come or go */
} engine_seating;

void engine_seating_init(engine_seating *seating, engine_rank *rank);
void engine_seating_free(engine_seating *seating);

/* Fills in the request's answer. */
engine_verdict engine_seating_invite(engine_seating *seating, engine_request *request);
/* CONTROL_READY or CONTROL_LEAVE. */
void engine_seating_hear(engine_seating *seating, const net_message *message);
/* Tells the process to end, with that error or none, and frees its seat. */
void engine_seating_dismiss(engine_seating *seating, uint32_t seat, const base_error *error);

/* Each lists the members that there are to be. The first is false unless someone is due to come or go. */
bool engine_seating_propose(engine_seating *seating, engine_seats *after);
void engine_seating_propose_fewer(const engine_seating *seating, uint32_t ranks, engine_seats *after);

#endif
