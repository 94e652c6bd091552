/* The first round of a cut: gives new vertices their entries and changed ones their blocks, on a larger table if need
 * be. No rank reads a table between the end of one cut's tasks and the end of this round. */
#include "engine/solvers/tasks/tasks.h"

static size_t room_for(size_t words) { return words + words / 8 + 2; }

/* At most; the net changes are not known yet. */
static size_t block_words_needed(const tasks_solver *solver, graph_slot slot) {
    const graph_store *graph = &solver->rank->graph;
    size_t words = (size_t)graph->edges[GRAPH_OUT][slot].count + solver->vertices[slot].chain.length;
    return words + (solver->rank->directed ? graph->edges[GRAPH_IN][slot].count : 0);
}

static void announce(tasks_solver *solver) {
    engine_rank *rank = solver->rank;
    const net_window *window = solver->table.window;
    solver->peers[rank->number] = (tasks_peer){.words = window->words, .bits = solver->table.bits};
    NET_EACH_MEMBER(peer, rank->net) {
        if (peer == rank->number) continue;
        uint64_t *record =
            net_outbox_begin(&rank->work, peer, engine_solver_tag(solver->column, TASKS_TABLE), 1 + window->card_words);
        record[0] = solver->table.bits;
        memcpy(record + 1, window->card, window->card_words * sizeof *record);
    }
}

void tasks_hear_table(tasks_solver *solver, uint32_t peer, const net_run *run) {
    tasks_peer *theirs = &solver->peers[peer];
    if (theirs->view) net_view_shut(solver->rank->net, theirs->view);
    uint64_t *card = base_resize(theirs->card, run->length - 1, sizeof *card);
    memcpy(card, run->words + 1, (run->length - 1) * sizeof *card);
    *theirs = (tasks_peer){.bits = (uint32_t)run->words[0], .card = card};
}

static uint64_t *take_block(tasks_solver *solver, graph_slot slot, size_t words) {
    tasks_table *table = &solver->table;
    uint64_t *lists = tasks_own_entry(solver, slot) + solver->shape.lists_at;
    if (words > solver->vertices[slot].room) {
        lists[ENTRY_OFFSET] = table->top;
        table->top += room_for(words);
        solver->vertices[slot].room = (uint32_t)BASE_MIN(room_for(words), UINT32_MAX);
    }
    return table->window->words + lists[ENTRY_OFFSET];
}

static void move_vertex(tasks_solver *solver, const tasks_table *old, size_t place) {
    const tasks_shape *shape = &solver->shape;
    graph_slot slot = old->slots[place];
    const uint64_t *entry = tasks_table_entry(old, &old->shape, place), *lists = entry + shape->lists_at;
    solver->vertices[slot].place = (uint32_t)tasks_table_add(&solver->table, shape, ~entry[0], slot);
    uint64_t *moved = memcpy(tasks_own_entry(solver, slot), entry, shape->entry_words * sizeof *entry);
    if (solver->vertices[slot].flags & VERTEX_TOUCHED) tasks_pend(solver, solver->vertices[slot].place);
    if (!shape->lists_at) return;
    solver->vertices[slot].room = 0;
    moved[shape->lists_at + ENTRY_OFFSET] = 0;
    memcpy(take_block(solver, slot, lists[ENTRY_DEGREE]), old->window->words + lists[ENTRY_OFFSET],
           lists[ENTRY_DEGREE] * sizeof *entry);
}

/* False if the transport broke; the next step then ends the job. */
static bool map_table(tasks_solver *solver, size_t vertices, size_t block_words) {
    const tasks_shape shape = solver->shape;
    if (!tasks_table_map(&solver->table, &shape, solver->rank->net, vertices, block_words)) return false;
    free(solver->pending);
    free(solver->pending_words);
    solver->pending = base_alloc(solver->table.places / 64 + 1, sizeof(uint64_t));
    solver->pending_words = base_alloc(solver->table.places / 4096 + 1, sizeof(uint64_t));
    solver->pending_count = 0;
    announce(solver);
    return true;
}

static void rebuild(tasks_solver *solver, size_t block_words) {
    const tasks_shape *shape = &solver->shape;
    tasks_table old = solver->table;
    size_t vertices = solver->arrivals;
    for (size_t place = 0; place < old.places; place++) {
        if (old.slots[place] == GRAPH_NO_SLOT) continue;
        vertices++;
        if (shape->lists_at)
            block_words += room_for(tasks_table_entry(&old, shape, place)[shape->lists_at + ENTRY_DEGREE]);
    }
    if (!map_table(solver, vertices, block_words)) {
        solver->prepared = solver->touched.count;
        return;
    }
    solver->table.retired = old.window;
    for (size_t place = 0; place < old.places; place++)
        if (old.slots[place] != GRAPH_NO_SLOT) move_vertex(solver, &old, place);
    free(old.slots);
}

void tasks_prepare_begin(tasks_solver *solver) {
    solver->prepared = solver->arrivals || solver->shape.lists_at ? 0 : solver->touched.count;
    if (solver->prepared == solver->touched.count && !solver->must_rebuild) return;
    size_t all_words = 0, outgrowing_words = 0;
    for (size_t i = 0; solver->shape.lists_at && i < solver->touched.count; i++) {
        graph_slot slot = solver->touched.items[i];
        size_t words = block_words_needed(solver, slot);
        all_words += room_for(words);
        if (words > solver->vertices[slot].room) outgrowing_words += room_for(words);
    }
    if (solver->must_rebuild || !tasks_table_has_room(&solver->table, solver->arrivals, outgrowing_words))
        rebuild(solver, all_words);
    solver->must_rebuild = false;
}

static uint64_t *copy_list(uint64_t *to, const remo_vertex *from, size_t count) {
    if (count) memcpy(to, from, count * sizeof *to);
    return to + count;
}

/* Copies the stretches between changes, which spares a hub a comparison for each of its neighbours. */
static void apply_changes(tasks_solver *solver, remo_vertex_set old) {
    const tasks_list *added = &solver->added, *removed = &solver->removed;
    BASE_RESERVE(solver->neighbours, old.count + added->count + 1);
    remo_vertex *end = solver->neighbours.items;
    for (size_t a = 0, r = 0; a < added->count || r < removed->count;) {
        bool adds = r == removed->count || (a < added->count && added->items[a] < removed->items[r]);
        remo_vertex changed = adds ? added->items[a++] : removed->items[r++];
        size_t kept = remo_set_before(old, changed).count;
        end = copy_list(end, old.members, kept);
        if (adds) *end++ = changed;
        old.members += kept + !adds;
        old.count -= kept + !adds;
    }
    solver->neighbours.count = (size_t)(copy_list(end, old.members, old.count) - solver->neighbours.items);
}

/* Of the vertex that is so far down `touched`. False if they are as they were. */
static bool update_neighbours(tasks_solver *solver, size_t index) {
    graph_slot slot = solver->touched.items[index];
    const uint64_t *lists = tasks_own_entry(solver, slot) + solver->shape.lists_at;
    if (solver->defers)
        tasks_list_changes(solver, slot, &solver->pass_log, solver->pass_chains.items[index]);
    else
        tasks_list_changes(solver, slot, &solver->log, solver->vertices[slot].chain);
    if (!solver->added.count && !solver->removed.count) return false;
    apply_changes(solver, tasks_block_edges(lists, solver->table.window->words + lists[ENTRY_OFFSET]).neighbours);
    return true;
}

static void write_block(tasks_solver *solver, graph_slot slot) {
    uint64_t *lists = tasks_own_entry(solver, slot) + solver->shape.lists_at;
    const tasks_list *neighbours = &solver->neighbours, *added = &solver->added, *removed = &solver->removed;
    if (solver->vertices[slot].flags & VERTEX_NEW) {
        added = neighbours;
        solver->removed.count = 0;
    }
    lists[ENTRY_DEGREE] = neighbours->count;
    lists[ENTRY_CHANGES] = (uint64_t)added->count << 32 | removed->count;
    uint64_t *end = copy_list(take_block(solver, slot, tasks_block_words(lists)), neighbours->items, neighbours->count);
    if (added->count < neighbours->count) end = copy_list(end, added->items, added->count);
    copy_list(end, removed->items, removed->count);
}

static void put_on_table(tasks_solver *solver, graph_slot slot) {
    remo_vertex vertex = graph_key_to_vertex(solver->rank->graph.keys[slot]);
    solver->vertices[slot].place = (uint32_t)tasks_table_add(&solver->table, &solver->shape, vertex, slot);
    if (!solver->shape.lists_at) return;
    tasks_list_neighbours(solver, slot);
    write_block(solver, slot);
}

static void prepare(tasks_solver *solver, size_t index) {
    graph_slot slot = solver->touched.items[index];
    const tasks_vertex *vertex = &solver->vertices[slot];
    if (tasks_lacks_entry(vertex)) {
        put_on_table(solver, slot);
        if (vertex->flags & VERTEX_MOVED_IN)
            tasks_settle_in(solver, index);
        else
            tasks_pend(solver, vertex->place);
    } else if (solver->shape.lists_at && update_neighbours(solver, index)) {
        write_block(solver, slot);
    }
}

/* Arrivals are read from the store, so the stream must not run on before they are in the table. */
bool tasks_prepare_may_go_on(const tasks_solver *solver) {
    return solver->prepared < solver->touched.count &&
           (solver->column->budget > 0 || solver->prepared < solver->arrivals);
}

bool tasks_prepare_some(tasks_solver *solver) {
    size_t done = 0;
    for (; done < ENGINE_CHUNK && tasks_prepare_may_go_on(solver); done++) {
        prepare(solver, solver->prepared++);
        if (solver->column->lags) tasks_charge(solver);
    }
    return done;
}

static bool map_for_backlog(tasks_solver *solver) {
    size_t words = 0;
    for (size_t i = 0; i < solver->backlog.count; i++)
        words += room_for(block_words_needed(solver, solver->backlog.items[i]));
    return map_table(solver, solver->backlog.count, words);
}

size_t tasks_prepare_early(tasks_solver *solver, graph_slot slot) {
    if (!solver->table.window && !map_for_backlog(solver)) return ENGINE_REPAIR_EDGES; /* which ends this step */
    if (!tasks_table_has_room(&solver->table, 1, room_for(block_words_needed(solver, slot)))) return 0;
    tasks_vertex *vertex = &solver->vertices[slot];
    vertex->flags = VERTEX_IN_BACKLOG | VERTEX_NEW;
    put_on_table(solver, slot);
    vertex->flags |= VERTEX_SEEDED;
    return solver->neighbours.count;
}

void tasks_forget_pass(tasks_solver *solver) {
    const tasks_shape *shape = &solver->shape;
    for (size_t i = 0; shape->lists_at && i < solver->touched.count; i++)
        tasks_own_entry(solver, solver->touched.items[i])[shape->lists_at + ENTRY_CHANGES] = 0;
    for (size_t i = 0; i < solver->gone.count; i++) {
        graph_slot slot = solver->gone.items[i];
        memset(tasks_own_entry(solver, slot) + 1, 0, (shape->entry_words - 1) * sizeof(uint64_t));
        solver->table.slots[solver->vertices[slot].place] = GRAPH_NO_SLOT;
        if (!solver->rank->graph.keys[slot]) graph_slot_release(&solver->rank->graph, slot);
    }
    solver->touched.count = solver->gone.count = solver->arrivals = 0;
    if (!solver->defers) solver->log.count = solver->log_limit = 0;
}
