#include "engine/solvers/tasks/fetch.h"

/* A get costs more than reading past a gap of this size. */
enum { ENTRIES_PER_SEEK = 8, WIDEST_GAP_WORDS = 1024, LONGEST_GET_WORDS = 8192 };

static void send_later(tasks_solver *solver, tasks_fetch *fetch) { BASE_PUSH(solver->unsent, fetch); }

void tasks_fetch_release(tasks_solver *solver, tasks_fetch *fetch) {
    if (--fetch->holders) return;
    solver->fetched_bytes -= fetch->bytes;
    free(fetch->block);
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

static size_t entries_sought(const tasks_solver *solver, const tasks_fetch *fetch) {
    return BASE_MIN(ENTRIES_PER_SEEK, ((size_t)1 << solver->peers[fetch->peer].bits) - fetch->place);
}

static size_t offset_of(const tasks_solver *solver, const tasks_fetch *fetch) {
    return fetch->stage == FETCH_BLOCK ? fetch->lists[ENTRY_OFFSET] : fetch->place * solver->shape.entry_words;
}

static size_t end_of(const tasks_solver *solver, const tasks_fetch *fetch) {
    if (fetch->stage == FETCH_BLOCK) return offset_of(solver, fetch) + tasks_block_words(fetch->lists);
    size_t entries = fetch->stage == FETCH_SEEKING ? entries_sought(solver, fetch) : 1;
    return offset_of(solver, fetch) + entries * solver->shape.entry_words;
}

static int compare_fetches(const void *a, const void *b, void *solver) {
    const tasks_fetch *left = *(tasks_fetch *const *)a, *right = *(tasks_fetch *const *)b;
    if (left->peer != right->peer) return left->peer > right->peer ? 1 : -1;
    return (offset_of(solver, left) > offset_of(solver, right)) - (offset_of(solver, left) < offset_of(solver, right));
}

/* One get for the next fetch of the wave, and for those that lie close behind it. */
static void send_next(tasks_solver *solver) {
    tasks_fetch *const *wave = solver->wave.items;
    size_t first = solver->wave_sent, last = first + 1;
    size_t offset = offset_of(solver, wave[first]), end = end_of(solver, wave[first]);
    for (; last < solver->wave.count && wave[last]->peer == wave[first]->peer; last++) {
        if (offset_of(solver, wave[last]) > end + WIDEST_GAP_WORDS || end - offset > LONGEST_GET_WORDS) break;
        end = BASE_MAX(end, end_of(solver, wave[last]));
    }
    net_get *get = net_view_get(solver->rank->net, solver->peers[wave[first]->peer].view, offset, end - offset);
    BASE_PUSH(solver->gets, (tasks_get){get, offset, first, last});
    solver->wave_sent = last;
}

/* Pieces of different versions leave it seeking, at the same place. */
static void take_entries(tasks_solver *solver, tasks_fetch *fetch, const uint64_t *entry) {
    const tasks_shape *shape = &solver->shape;
    const uint64_t *end = entry + entries_sought(solver, fetch) * shape->entry_words;
    for (; entry < end && entry[0] && entry[0] != ~fetch->vertex; entry += shape->entry_words) fetch->place++;
    fetch->place &= ((size_t)1 << solver->peers[fetch->peer].bits) - 1;
    if (entry == end) return;
    fetch->found = entry[0];
    if (fetch->wants_edges) {
        memcpy(fetch->lists, entry + shape->lists_at, sizeof fetch->lists);
        size_t bytes = tasks_block_words(fetch->lists) * sizeof(uint64_t);
        fetch->stage = bytes ? FETCH_BLOCK : FETCH_DONE;
        fetch->bytes += bytes;
        solver->fetched_bytes += bytes;
        if (*cache_place(solver, fetch->vertex) == fetch) solver->cached_bytes += bytes;
    } else if (tasks_pieces_read(entry + ENTRY_PIECES, shape->shared_words, fetch->shared, &fetch->seen)) {
        fetch->stage = FETCH_DONE;
    }
}

static void take(tasks_solver *solver, tasks_fetch *fetch, const uint64_t *words) {
    if (fetch->stage == FETCH_SEEKING) {
        take_entries(solver, fetch, words);
        if (fetch->stage != FETCH_DONE) send_later(solver, fetch);
        return;
    }
    if (fetch->stage == FETCH_BLOCK) {
        size_t bytes = tasks_block_words(fetch->lists) * sizeof *words;
        fetch->block = memcpy(base_resize(NULL, bytes, 1), words, bytes);
        fetch->edges = tasks_block_edges(fetch->lists, fetch->block);
    } else {
        fetch->checked = words[ENTRY_PIECES];
    }
    fetch->stage = FETCH_DONE;
}

static bool take_arrivals(tasks_solver *solver) {
    size_t before = solver->gets.count, kept = 0;
    for (size_t i = 0; i < before; i++) {
        tasks_get sent = solver->gets.items[i];
        if (!sent.get->done) {
            solver->gets.items[kept++] = sent;
            continue;
        }
        for (tasks_fetch **fetch = solver->wave.items + sent.first; fetch < solver->wave.items + sent.end; fetch++)
            take(solver, *fetch, sent.get->words + (offset_of(solver, *fetch) - sent.offset));
        net_get_free(sent.get);
    }
    solver->gets.count = kept;
    return kept < before;
}

static void start_wave(tasks_solver *solver) {
    tasks_fetches spent = solver->wave;
    solver->wave = solver->unsent;
    solver->unsent = spent;
    solver->unsent.count = solver->wave_sent = 0;
    qsort_r(solver->wave.items, solver->wave.count, sizeof *solver->wave.items, compare_fetches, solver);
}

bool tasks_fetch_progress(tasks_solver *solver) {
    bool moved = take_arrivals(solver);
    /* The tasks that a wave has served get a step in which to join the next. */
    if (!moved && solver->unsent.count && !solver->gets.count && solver->wave_sent == solver->wave.count)
        start_wave(solver);
    for (; solver->wave_sent < solver->wave.count && solver->gets.count < TASKS_MOST_GETS; moved = true)
        send_next(solver);
    return moved;
}
