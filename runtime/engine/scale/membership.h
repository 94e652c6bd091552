/* On rank 0: who is in each seat of a live job, and who wants to come or go. */
#ifndef ENGINE_SCALE_MEMBERSHIP_H
#define ENGINE_SCALE_MEMBERSHIP_H

#include "engine/queries/request.h"
#include "engine/scale/plan.h"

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
    bool has_news; /* someone may be waiting to come or go */
} engine_membership;

void engine_membership_init(engine_membership *membership, engine_rank *rank);
void engine_membership_free(engine_membership *membership);

/* Fills in the request's answer. */
engine_verdict engine_membership_invite(engine_membership *membership, engine_request *request);
/* COORDINATOR_READY or COORDINATOR_LEAVE. */
void engine_membership_hear(engine_membership *membership, const engine_message *message);
/* Tells the process to end, with that error or none, and frees its seat. */
void engine_membership_dismiss(engine_membership *membership, uint32_t seat, const base_error *error);

/* Each lists the members that there are to be. engine_membership_propose is false unless someone is due to come or go.
 */
bool engine_membership_propose(engine_membership *membership, engine_seats *after);
void engine_membership_propose_fewer(const engine_membership *membership, uint32_t ranks, engine_seats *after);

#endif
