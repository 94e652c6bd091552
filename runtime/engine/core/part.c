#include "engine/core/rank.h"

#define EACH_PLACE(place, bits) \
    for (uint64_t left = (bits), (place); left && ((place) = (uint64_t)__builtin_ctzll(left), true); left &= left - 1)

#define NOTE_HOOKS(masks, hooks, place)                     \
    for (size_t hook = 0; hook < BASE_COUNT(masks); hook++) \
    (masks)[hook] |= (uint64_t)((hooks)[hook] != NULL) << (place)

void engine_parts_create(engine_rank *rank, const engine_listed_part *list, size_t count) {
    engine_parts *parts = &rank->parts;
    for (size_t place = 0; place < count; place++) {
        const engine_part *part = parts->kinds[parts->count++] = list[place].part;
        if (!list[place].is_needed) continue;
        parts->states[place] = part->size ? memcpy(base_alloc(1, part->size), &rank, sizeof rank) : rank;
        NOTE_HOOKS(parts->steps, part->step, place);
        NOTE_HOOKS(parts->moments, part->on, place);
        NOTE_HOOKS(parts->gates, part->delays, place);
        NOTE_HOOKS(parts->changes, part->vertices, place);
    }
    for (size_t place = 0; place < count; place++)
        if (parts->states[place] && parts->kinds[place]->init) parts->kinds[place]->init(parts->states[place]);
    engine_notify(rank, ON_CREATED);
}

void engine_parts_destroy(engine_rank *rank) {
    const engine_parts *parts = &rank->parts;
    for (size_t place = parts->count; place--;) {
        if (parts->states[place] && parts->kinds[place]->release) parts->kinds[place]->release(parts->states[place]);
        if (parts->kinds[place]->size) free(parts->states[place]);
    }
}

bool engine_parts_step(engine_rank *rank, engine_pace_kind pace) {
    const engine_parts *parts = &rank->parts;
    bool busy = false;
    EACH_PLACE(place, parts->steps[pace])
        busy |= !rank->halted && parts->kinds[place]->step[pace](parts->states[place]);
    return busy;
}

uint64_t engine_parts_before_sleep(engine_rank *rank) {
    const engine_parts *parts = &rank->parts;
    uint64_t shortest = UINT64_MAX;
    for (size_t place = 0; place < parts->count; place++) {
        if (!parts->states[place] || !parts->kinds[place]->before_sleep) continue;
        uint64_t nanoseconds = parts->kinds[place]->before_sleep(parts->states[place]);
        shortest = BASE_MIN(shortest, nanoseconds);
    }
    return shortest;
}

uint32_t engine_part_place(const engine_rank *rank, const engine_part *part) {
    uint32_t place = 0;
    while (rank->parts.kinds[place] != part) place++;
    return place;
}

void engine_notify(engine_rank *rank, engine_moment moment) {
    const engine_parts *parts = &rank->parts;
    EACH_PLACE(place, parts->moments[moment]) parts->kinds[place]->on[moment](parts->states[place]);
}

void engine_notify_vertices(engine_rank *rank, engine_vertex_change change, const graph_slot *slots, size_t count) {
    const engine_parts *parts = &rank->parts;
    EACH_PLACE(place, parts->changes[change]) parts->kinds[place]->vertices[change](parts->states[place], slots, count);
}

bool engine_is_delayed(const engine_rank *rank, engine_gate gate) {
    const engine_parts *parts = &rank->parts;
    EACH_PLACE(place, parts->gates[gate])
        if (parts->kinds[place]->delays[gate](parts->states[place])) return true;
    return false;
}

uint32_t engine_tag(const engine_rank *rank, const engine_part *to, uint32_t kind) {
    return (engine_part_place(rank, to) + 1) << KIND_BITS | kind;
}

void engine_post(engine_rank *rank, uint32_t peer, const engine_part *to, uint32_t kind, const void *bytes,
                 size_t length) {
    net_post(rank->net, NET_CONTROL, peer, engine_tag(rank, to, kind), bytes, length);
}

void engine_broadcast(engine_rank *rank, const engine_part *to, uint32_t kind, const void *bytes, size_t length) {
    NET_EACH_MEMBER(peer, rank->net) engine_post(rank, peer, to, kind, bytes, length);
}

void engine_deliver(engine_rank *rank, uint32_t peer, const net_run *run) {
    size_t place = (run->tag >> KIND_BITS) - 1;
    rank->parts.kinds[place]->hear(rank->parts.states[place],
                                   &(engine_message){peer, run->tag & KIND_MASK, run->words, run->length});
}

bool engine_parts_pack(engine_rank *rank, engine_packing *packing, const engine_sink *sink) {
    const engine_parts *parts = &rank->parts;
    for (; packing->part < parts->count; *packing = (engine_packing){packing->part + 1, {0}}) {
        void *state = parts->states[packing->part];
        const engine_part *part = parts->kinds[packing->part];
        if (state && part->pack && part->pack(state, &packing->walk, sink)) return true;
    }
    return false;
}

bool engine_parts_unpack(engine_rank *rank, const engine_item *item) {
    const engine_parts *parts = &rank->parts;
    base_unpacker body = base_unpack(item->body);
    rank->totals.records++;
    for (size_t place = 0; place < parts->count; place++)
        if (parts->states[place] && parts->kinds[place]->unpack &&
            parts->kinds[place]->unpack(parts->states[place], item, &body))
            return !body.failed && !base_unpack_has_more(&body);
    return false;
}
