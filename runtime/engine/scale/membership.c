#include "engine/scale/membership.h"

#include "engine/core/stop.h"
#include "engine/scale/coordinator.h"

#define GROUP_WAIT_NANOSECONDS UINT64_C(5000000000)

void engine_membership_init(engine_membership *membership, engine_rank *rank) {
    *membership = (engine_membership){.rank = rank, .seats = base_alloc(rank->net->seats, sizeof(engine_seat))};
    NET_EACH_MEMBER(seat, rank->net) membership->seats[seat].state = SEAT_MEMBER;
}

void engine_membership_free(engine_membership *membership) { free(membership->seats); }

/* Seats are handed out in turn, so that one is used again as late as can be. */
engine_verdict engine_membership_invite(engine_membership *membership, engine_request *request) {
    net_port *net = membership->rank->net;
    uint32_t tried = 0, seat = membership->next_seat;
    for (; tried < net->seats && membership->seats[seat].state != SEAT_FREE; tried++) seat = (seat + 1) % net->seats;
    engine_invitation invitation = {seat, net->seats};
    base_bytes_add(&request->reply, &invitation, sizeof invitation);
    if (tried == net->seats) {
        base_fail(&request->error, REMO_FAILED, "the job has reached its limit of %u ranks", net->seats);
        return ENGINE_CONFLICT;
    }
    if (!net_card(net, 0, &request->reply, &request->error) && !net_connect(net, seat, request->card))
        base_fail(&request->error, REMO_FAILED, "the job cannot reach this process (see UCX_TLS and UCX_NET_DEVICES)");
    if (request->error.status) return ENGINE_CONFLICT;
    request->seat = seat;
    request->ticket = ++membership->tickets * net->seats + seat;
    membership->seats[seat] = (engine_seat){.state = SEAT_INVITED, .group = request->count, .ticket = request->ticket};
    membership->next_seat = (seat + 1) % net->seats;
    return ENGINE_DONE;
}

void engine_membership_dismiss(engine_membership *membership, uint32_t seat, const base_error *error) {
    engine_stop_peer(membership->rank, seat, error, false);
    net_disconnect(membership->rank->net, seat);
    membership->seats[seat] = (engine_seat){0};
}

void engine_membership_hear(engine_membership *membership, const engine_message *message) {
    engine_seat *seat = &membership->seats[message->peer];
    membership->has_news = true;
    if (message->kind == COORDINATOR_READY) {
        seat->state = SEAT_READY;
        seat->ready_at = net_nanoseconds(membership->rank->net);
    } else if (seat->state == SEAT_READY) {
        engine_membership_dismiss(membership, message->peer, &(base_error){0});
    } else {
        seat->wants_to_leave = true;
    }
}

/* Those that come together join together, so that nothing is moved twice; but they wait only so long for the rest. */
bool engine_membership_propose(engine_membership *membership, engine_seats *after) {
    if (!membership->has_news) return false;
    const net_port *net = membership->rank->net;
    uint32_t ready = 0, group = 0, leaving = 0;
    uint64_t first_ready_at = UINT64_MAX;
    for (const engine_seat *seat = membership->seats; seat < membership->seats + net->seats; seat++) {
        leaving += seat->state == SEAT_MEMBER && seat->wants_to_leave;
        if (seat->state != SEAT_READY) continue;
        ready++;
        group = BASE_MAX(group, seat->group);
        first_ready_at = BASE_MIN(first_ready_at, seat->ready_at);
    }
    membership->has_news = ready || leaving;
    if (!leaving && (!ready || (ready < group && net_nanoseconds(net) - first_ready_at < GROUP_WAIT_NANOSECONDS)))
        return false;
    for (uint32_t number = 0; number < net->seats; number++) {
        engine_seat *seat = &membership->seats[number];
        if (seat->state == SEAT_READY && !leaving) seat->state = SEAT_JOINING;
        if (seat->state == SEAT_JOINING || (seat->state == SEAT_MEMBER && !seat->wants_to_leave))
            BASE_PUSH(*after, number);
    }
    return true;
}

/* The last to come are the first to go. */
void engine_membership_propose_fewer(const engine_membership *membership, uint32_t ranks, engine_seats *after) {
    const net_port *net = membership->rank->net;
    NET_EACH_MEMBER(seat, net) {
        uint32_t seniors = 0;
        uint64_t own = membership->seats[seat].ticket;
        NET_EACH_MEMBER(other, net)
            seniors +=
                membership->seats[other].ticket < own || (membership->seats[other].ticket == own && other < seat);
        if (seniors < ranks) BASE_PUSH(*after, seat);
    }
}
