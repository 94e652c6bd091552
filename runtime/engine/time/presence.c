/* Which vertices are present. Any mention gives a vertex a slot; one that turns out to be absent is doomed, and goes at
 * the next cut. */
#include "engine/propagate/rewire.h"
#include "engine/propagate/vertices.h"
#include "engine/time/horizon.h"
#include "engine/time/state.h"

enum { REMINDER_TIME, REMINDER_SLOT, REMINDER_WORDS };
enum { LOOKS_PER_WINDOW = 8 };

BASE_INLINE time_vertex *vertices_of(engine_time *time) {
    size_t capacity = time->rank->graph.capacity;
    if (BASE_UNLIKELY(time->vertex_capacity < capacity)) {
        time->vertices = base_region_grow(time->vertices, time->vertex_capacity * sizeof(time_vertex),
                                          capacity * sizeof(time_vertex));
        time->vertex_capacity = capacity;
    }
    return time->vertices;
}

static bool is_present(engine_time *time, graph_slot slot) {
    const time_vertex *vertex = &vertices_of(time)[slot];
    return vertex->time > time->expired &&
           time_is_later(TIME_STAMP_IN(vertex), time_last_removal(time, time->rank->graph.keys[slot], 0));
}

static void doom(engine_time *time, graph_slot slot) {
    if (time->is_quiet || time->vertices[slot].is_doomed) return;
    time->vertices[slot].is_doomed = true;
    BASE_PUSH(time->rank->doomed, time->rank->graph.keys[slot]);
}

static void remind_if_soon(engine_time *time, graph_slot slot) {
    const time_vertex *vertex = &time->vertices[slot];
    if (vertex->time <= time->foreseen)
        time_timer_queue_add(&time->vertex_reminders, (uint64_t[]){(uint64_t)vertex->time, slot});
}

typedef struct {
    engine_time *time;
    time_stamp stamp;
} removal;

static void send_removal(void *context, engine_edge edge) {
    const removal *of_end = context;
    engine_rank *rank = of_end->time->rank;
    if (!rank->directed) graph_order_ends(&edge.first, &edge.second);
    uint64_t *event = net_outbox_add(&rank->work, graph_owner(&rank->placement, edge.first),
                                     of_end->time->tag + TIME_REMOVALS, rank->timed_words);
    memset(event, 0, rank->timed_words * sizeof *event);
    event[TIMED_FIRST] = edge.first | ENGINE_MARK;
    event[TIMED_SECOND] = edge.second;
    event[TIMED_TIME] = (uint64_t)of_end->stamp.time;
    event[TIMED_ORDER] = of_end->stamp.order;
}

static void hold_against_removal(engine_time *time, graph_slot slot, const uint64_t *mention, bool is_first_end) {
    graph_key end = mention[TIMED_FIRST], other = mention[TIMED_SECOND] & ~ENGINE_MARK;
    removal last = {time, time_last_removal(time, end, 0)};
    if (!time_is_later(last.stamp, time_stamp_of(mention))) return;
    doom(time, slot);
    if (other) send_removal(&last, is_first_end ? (engine_edge){end, other, 1} : (engine_edge){other, end, 1});
}

/* A history hears of an add when it arrives, and the graph when it is due. So a mention's first word is marked if it is
 * not for the graph, and its second if it is not for the history. */
void time_hear_mentions(engine_time *time, const uint64_t *mentions, size_t count, bool of_first_ends) {
    engine_rank *rank = time->rank;
    if (!count || !engine_vertices_ensure(rank, mentions, TIMED_WEIGHT, count)) return;
    time_vertex *vertices = vertices_of(time);
    engine_slots_prefetch(rank->chunk.slots, count, vertices, sizeof *vertices);
    for (size_t i = 0; i < count; i++) {
        const uint64_t *mention = mentions + i * TIMED_WEIGHT;
        if (BASE_UNLIKELY(mention[TIMED_FIRST] & ENGINE_MARK)) continue;
        graph_slot slot = rank->chunk.slots[i];
        time_vertex *vertex = &vertices[slot];
        if (time_is_later(time_stamp_of(mention), TIME_STAMP_IN(vertex))) {
            if (BASE_UNLIKELY(time->saving)) time_save_vertex(time, slot);
            bool is_new = !vertex->order;
            vertex->time = (io_time)mention[TIMED_TIME];
            vertex->order = mention[TIMED_ORDER];
            if (is_new) remind_if_soon(time, slot);
        }
        if (BASE_UNLIKELY(time->removals[0])) hold_against_removal(time, slot, mention, of_first_ends);
    }
}

void time_remove_vertex(engine_time *time, const uint64_t *event, bool from_stream) {
    graph_slot slot = graph_vertex_find(&time->rank->graph, event[TIMED_FIRST] & ~ENGINE_MARK);
    bool was_present = slot != GRAPH_NO_SLOT && is_present(time, slot), found;
    time->rank->totals.absent_removals += from_stream && !was_present;
    if (!time_add_removal(time, event, &found) || slot == GRAPH_NO_SLOT || time->is_quiet) return;
    time_filter_end_everywhere(time);
    time->vertices[slot].severs = true;
    doom(time, slot);
}

/* Most vertices are named again before they expire, so only the oldest get reminders, a few times in each window. */
static void look_ahead(engine_time *time) {
    io_time before = time->foreseen;
    time->foreseen =
        engine_time_before(time->rank->horizon.view, time->options->window - time->options->window / LOOKS_PER_WINDOW);
    for (graph_slot slot = 0; slot < BASE_MIN(time->vertex_capacity, time->rank->graph.slots); slot++)
        if (time->vertices[slot].time > before && time->vertices[slot].order) remind_if_soon(time, slot);
}

bool time_expire_vertices(engine_time *time) {
    if (time->expired > time->foreseen) look_ahead(time);
    uint64_t reminders[ENGINE_CHUNK][REMINDER_WORDS];
    size_t count = time_timer_queue_take(&time->vertex_reminders, time->expired, *reminders, ENGINE_CHUNK);
    for (size_t i = 0; i < count; i++) {
        base_prefetch(&time->vertices[reminders[i][REMINDER_SLOT]]);
        base_prefetch(&time->rank->graph.keys[reminders[i][REMINDER_SLOT]]);
    }
    for (size_t i = 0; i < count; i++) {
        graph_slot slot = (graph_slot)reminders[i][REMINDER_SLOT];
        if (!time->vertices[slot].order) continue;
        if (time->vertices[slot].time > time->expired)
            remind_if_soon(time, slot);
        else
            doom(time, slot);
    }
    return count;
}

bool time_unlink(engine_time *time) {
    engine_rank *rank = time->rank;
    size_t done = 0;
    for (; done < ENGINE_DRAIN_EDGES && time->next_doomed < rank->doomed.count && time->removals[0]; done++) {
        engine_rewire_prefetch_doomed(rank, time->next_doomed);
        graph_key key = rank->doomed.items[time->next_doomed++];
        graph_slot slot = graph_vertex_find(&rank->graph, key);
        if (time->vertices[slot].severs)
            done +=
                engine_rewire_each_edge(rank, slot, send_removal, &(removal){time, time_last_removal(time, key, 0)});
    }
    return done;
}

void time_reprieve(void *self) {
    engine_time *time = self;
    engine_rank *rank = time->rank;
    size_t kept = time->next_doomed = 0;
    if (!rank->timed) return;
    for (size_t i = 0; i < rank->doomed.count; i++) {
        engine_rewire_prefetch_doomed(rank, i);
        graph_slot slot = rank->chunk.slots[i % ENGINE_CHUNK];
        time->vertices[slot].is_doomed = time->vertices[slot].severs = false;
        if (is_present(time, slot))
            remind_if_soon(time, slot);
        else
            rank->doomed.items[kept++] = rank->doomed.items[i];
    }
    rank->doomed.count = kept;
}

void time_vacate(void *self, const graph_slot *slots, size_t count) {
    engine_time *time = self;
    for (size_t i = 0; i < count && time->rank->timed; i++) {
        time_vertex *vertex = &vertices_of(time)[slots[i]];
        if (time->saving) time_save_vertex(time, slots[i]);
        *vertex = (time_vertex){0};
    }
}
