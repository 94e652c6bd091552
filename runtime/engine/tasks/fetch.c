#include "engine/tasks/fetch.h"

enum { ENTRIES_PER_GET = 8 };

static void send_later(tasks_solver *solver, tasks_fetch *fetch) { BASE_PUSH(solver->unsent, fetch); }

void tasks_fetch_release(tasks_solver *solver, tasks_fetch *fetch) {
    if (--fetch->holders) return;
    solver->fetched_bytes -= fetch->bytes;
    net_get_free(fetch->get);
    free(fetch);
}

void tasks_fetch_clear_cache(tasks_solver *solver) {
    for (size_t i = 0; i < solver->cached.count; i++) {
        tasks_fetch_release(solver, solver->cache[solver->cached.items[i]]);
        solver->cache[solver->cached.items[i]] = NULL;
    }
    solver->cached.count = solver->cached_bytes = 0;
}

static tasks_fetch **cache_place(tasks_solver *solver, remo_vertex vertex) {
    if (!solver->cache) solver->cache = base_alloc((size_t)1 << TASKS_CACHE_BITS, sizeof *solver->cache);
    return &solver->cache[tasks_home(TASKS_CACHE_BITS, vertex)];
}

static void cache(tasks_solver *solver, tasks_fetch *fetch) {
    if (solver->cached_bytes > TASKS_CACHE_BYTES) tasks_fetch_clear_cache(solver);
    tasks_fetch **place = cache_place(solver, fetch->vertex);
    if (*place) {
        solver->cached_bytes -= (*place)->bytes;
        tasks_fetch_release(solver, *place);
    } else {
        BASE_PUSH(solver->cached, (uint32_t)(place - solver->cache));
    }
    *place = fetch;
    fetch->holders++;
    solver->cached_bytes += fetch->bytes;
}

tasks_fetch *tasks_fetch_start(tasks_solver *solver, uint32_t peer, remo_vertex vertex, bool wants_edges) {
    tasks_fetch *fetch = wants_edges ? *cache_place(solver, vertex) : NULL;
    if (fetch && fetch->vertex == vertex) {
        fetch->holders++;
        return fetch;
    }
    size_t bytes = sizeof *fetch + solver->shape.shared_words * sizeof(remo_word);
    fetch = base_alloc(1, bytes);
    *fetch = (tasks_fetch){.vertex = vertex,
                           .wants_edges = wants_edges,
                           .peer = peer,
                           .holders = 1,
                           .place = tasks_home(solver->peers[peer].bits, vertex),
                           .bytes = bytes};
    solver->fetched_bytes += bytes;
    if (wants_edges) cache(solver, fetch);
    send_later(solver, fetch);
    return fetch;
}

void tasks_fetch_check(tasks_solver *solver, tasks_fetch *fetch) {
    fetch->stage = FETCH_CHECKING;
    send_later(solver, fetch);
}

static void send(tasks_solver *solver, tasks_fetch *fetch) {
    const tasks_peer *peer = &solver->peers[fetch->peer];
    size_t offset = fetch->place * solver->shape.entry_words, count = 1;
    if (fetch->stage == FETCH_SEEKING) {
        count = BASE_MIN(ENTRIES_PER_GET, ((size_t)1 << peer->bits) - fetch->place) * solver->shape.entry_words;
    } else if (fetch->stage == FETCH_BLOCK) {
        offset = fetch->lists[ENTRY_OFFSET];
        count = tasks_block_words(fetch->lists);
        fetch->bytes += count * sizeof(uint64_t);
        solver->fetched_bytes += count * sizeof(uint64_t);
        if (*cache_place(solver, fetch->vertex) == fetch) solver->cached_bytes += count * sizeof(uint64_t);
    } else {
        offset += ENTRY_PIECES;
    }
    fetch->get = net_view_get(solver->rank->net, peer->view, offset, count);
    BASE_PUSH(solver->sent, fetch);
}

/* Pieces of different versions leave it seeking, at the same place. */
static void take_entries(const tasks_solver *solver, tasks_fetch *fetch) {
    const tasks_shape *shape = &solver->shape;
    const uint64_t *entry = fetch->get->words, *end = entry + fetch->get->count;
    for (; entry < end && entry[0] && entry[0] != ~fetch->vertex; entry += shape->entry_words) fetch->place++;
    fetch->place &= ((size_t)1 << solver->peers[fetch->peer].bits) - 1;
    if (entry == end) return;
    fetch->found = entry[0];
    if (fetch->wants_edges) {
        memcpy(fetch->lists, entry + shape->lists_at, sizeof fetch->lists);
        fetch->stage = tasks_block_words(fetch->lists) ? FETCH_BLOCK : FETCH_DONE;
    } else if (tasks_pieces_read(entry + ENTRY_PIECES, shape->shared_words, fetch->shared, &fetch->seen)) {
        fetch->stage = FETCH_DONE;
    }
}

static void take(tasks_solver *solver, tasks_fetch *fetch) {
    if (fetch->stage == FETCH_BLOCK) {
        fetch->edges = tasks_block_edges(fetch->lists, fetch->get->words);
        fetch->stage = FETCH_DONE;
        return;
    }
    if (fetch->stage == FETCH_SEEKING) {
        take_entries(solver, fetch);
    } else {
        fetch->checked = fetch->get->words[0];
        fetch->stage = FETCH_DONE;
    }
    net_get_free(fetch->get);
    fetch->get = NULL;
    if (fetch->stage != FETCH_DONE) send_later(solver, fetch);
}

bool tasks_fetch_progress(tasks_solver *solver) {
    tasks_fetches *sent = &solver->sent, *unsent = &solver->unsent;
    size_t kept = 0;
    for (size_t i = 0; i < sent->count; i++) {
        if (sent->items[i]->get->done)
            take(solver, sent->items[i]);
        else
            sent->items[kept++] = sent->items[i];
    }
    bool moved = kept < sent->count;
    sent->count = kept;
    for (; solver->next_unsent < unsent->count && sent->count < TASKS_MOST_GETS; moved = true)
        send(solver, unsent->items[solver->next_unsent++]);
    if (solver->next_unsent > unsent->count / 2) {
        unsent->count -= solver->next_unsent;
        memmove(unsent->items, unsent->items + solver->next_unsent, unsent->count * sizeof *unsent->items);
        solver->next_unsent = 0;
    }
    return moved;
}
