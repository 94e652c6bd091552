#include "engine/scale/plan.h"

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
    plan->head.timed = rank->time;
    plan->head.has_in_edges = rank->graph.edges[GRAPH_IN];
    plan->head.tells_changes |= rank->tells_changes;
}

void engine_seats_copy(engine_seats *to, const engine_seats *from) {
    to->count = 0;
    for (size_t i = 0; i < from->count; i++) BASE_PUSH(*to, from->items[i]);
}

static void pack_seats(base_bytes *out, const engine_seats *seats) {
    base_pack_number(out, seats->count);
    for (size_t i = 0; i < seats->count; i++) base_pack_number(out, seats->items[i]);
}

static void unpack_seats(engine_seats *seats, base_unpacker *in) {
    for (uint64_t left = base_unpack_number(in); left; left--) BASE_PUSH(*seats, (uint32_t)base_unpack_number(in));
}

static void unpack_bytes(base_bytes *bytes, base_unpacker *in) {
    base_text text = base_unpack_text(in);
    base_bytes_add(bytes, text.bytes, text.length);
}

void engine_plan_pack(const engine_plan *plan, base_bytes *out) {
    base_bytes_add(out, &plan->head, sizeof plan->head);
    base_pack_text(out, (base_text){plan->program_set.items, plan->program_set.count});
    base_pack_text(out, (base_text){plan->cards.items, plan->cards.count});
    pack_seats(out, &plan->before);
    pack_seats(out, &plan->after);
    if (!plan->head.moves) return;
    pack_seats(out, &plan->givers);
    pack_seats(out, &plan->takers);
    base_bytes_add(out, plan->owners, sizeof plan->owners);
}

void engine_plan_unpack(engine_plan *plan, base_text bytes) {
    base_unpacker in = base_unpack(bytes);
    engine_plan_free(plan);
    base_unpack_raw(&in, &plan->head, sizeof plan->head);
    unpack_bytes(&plan->program_set, &in);
    unpack_bytes(&plan->cards, &in);
    unpack_seats(&plan->before, &in);
    unpack_seats(&plan->after, &in);
    if (!plan->head.moves) return;
    unpack_seats(&plan->givers, &in);
    unpack_seats(&plan->takers, &in);
    base_unpack_raw(&in, plan->owners, sizeof plan->owners);
}
