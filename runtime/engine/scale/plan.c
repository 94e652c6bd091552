#include "engine/scale/plan.h"

#include "engine/output/watch.h"

void engine_plan_free(engine_plan *plan) {
    free(plan->program_set.items);
    free(plan->before.items);
    free(plan->after.items);
    free(plan->cards.items);
    free(plan->givers.items);
    free(plan->takers.items);
    memset(plan, 0, sizeof *plan); /* the padding travels too */
}

void engine_plan_draft(engine_plan *plan, const engine_rank *rank) {
    plan->head.turn = rank->turn + 1; /* the hold is the end of a turn */
    plan->head.position = rank->position;
    plan->head.generation = rank->generation;
    plan->head.horizon = rank->horizon;
    plan->head.knows_direction = rank->knows_direction;
    plan->head.directed = rank->directed;
    plan->head.timed = rank->timed;
    plan->head.has_in_edges = rank->graph.edges[GRAPH_IN];
    plan->head.tells_changes |= engine_watch_tells_changes(ENGINE_PART(rank, watch));
}

void engine_seats_copy(engine_seats *to, const engine_seats *from) {
    to->count = 0;
    for (size_t i = 0; i < from->count; i++) BASE_PUSH(*to, from->items[i]);
}

static void code_seats(base_codec codec, engine_seats *seats) {
    for (uint64_t i = 0, count = base_code_number(codec, seats->count); i < count; i++) {
        if (!codec.out) BASE_PUSH(*seats, 0);
        BASE_CODE(codec, seats->items[i]);
    }
}

static void code_raw(base_codec codec, void *bytes, size_t length) {
    codec.out ? base_bytes_add(codec.out, bytes, length) : base_unpack_raw(codec.in, bytes, length);
}

void engine_plan_code(engine_plan *plan, base_codec codec) {
    if (!codec.out) engine_plan_free(plan);
    code_raw(codec, &plan->head, sizeof plan->head);
    base_code_bytes(codec, &plan->program_set);
    base_code_bytes(codec, &plan->cards);
    engine_seats *lists[] = {&plan->before, &plan->after, &plan->givers, &plan->takers};
    for (size_t i = 0; i < BASE_COUNT(lists); i++) code_seats(codec, lists[i]);
    if (plan->head.moves) code_raw(codec, plan->owners, sizeof plan->owners);
}
