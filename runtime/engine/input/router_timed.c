/* Timed events carry their time and order, so they need no cuts to keep them apart. Whether one is late depends on the
 * events before it in the stream alone. */
#include <math.h>

#include "engine/input/lateness.h"
#include "engine/input/router_state.h"
#include "engine/input/steps.h"
#include "engine/time/horizon.h"

/* The clock as it moves through a block. */
typedef struct {
    const engine_time_options *options;
    io_time clock, too_late;
} lateness;

static lateness lateness_at(const engine_router *router, io_time clock) {
    const engine_time_options *options = &router->rank->config->time;
    return (lateness){options, clock, engine_horizon_too_late(options, clock)};
}

/* An event with no time takes the clock's. False if it comes too late. */
BASE_INLINE bool take_time(lateness *late, const io_block *block, size_t event, io_time *time) {
    *time = block->has_times && block->times[event] != IO_NO_TIME ? block->times[event] : late->clock;
    if (*time < late->clock) {
        if (late->options->has_lateness) late->too_late = engine_horizon_too_late(late->options, late->clock);
        return *time > late->too_late;
    }
    late->clock = *time;
    return true;
}

BASE_INLINE void write_event(const engine_router *router, size_t event, graph_key first, graph_key second, io_time time,
                             bool weighted, uint64_t *record) {
    const io_block *block = router->block;
    record[TIMED_FIRST] = first | router_mark_of(block, event);
    record[TIMED_SECOND] = second;
    record[TIMED_TIME] = (uint64_t)time;
    record[TIMED_ORDER] = router->grant.position + event + 1;
    if (!weighted) return;
    record[TIMED_WEIGHT] = engine_weight_to_word(router_weight_of(block, event));
    size_t count = router->rank->config->reading.property_count;
    for (size_t i = 0; i < count; i++)
        record[TIMED_WEIGHT + 1 + i] =
            engine_weight_to_word(block->number_count ? block->numbers[event * count + i] : NAN);
    if (engine_keeps_records(router->rank->config))
        record[TIMED_WEIGHT + 1 + count] = block->has_keys ? block->keys[event] : 0;
}

BASE_INLINE uint32_t rank_of(const engine_router *router, size_t event, graph_key *first, graph_key *second) {
    *first = router_key_of(router, router->block->ends[2 * event]);
    *second = router_key_of(router, router->block->ends[2 * event + 1]);
    if (*second && !router->grant.directed) graph_order_ends(first, second);
    return graph_owner(&router->placement, *first);
}

/* Ahead of all the events, so that those stay in long runs. */
static void send_notes(engine_router *router, size_t end) {
    for (size_t i = router->routed; i < end; i++) {
        base_text note = io_block_properties(router->block, i);
        if (!note.length) continue;
        graph_key first, second;
        uint64_t *record = net_outbox_add(&router->outbox, rank_of(router, i, &first, &second), STREAM_NOTES,
                                          1 + engine_text_words(note.length));
        record[0] = router->grant.position + i + 1;
        engine_text_write(record + 1, note);
    }
}

static void report_late(engine_router *router, size_t event, io_time time, bool applied) {
    uint64_t record[] = {router->grant.position + event + 1, (uint64_t)time, applied};
    memcpy(net_outbox_add(&router->outbox, 0, engine_tag(router->rank, &engine_lateness_part, 0), BASE_COUNT(record)),
           record, sizeof record);
}

/* IO_NO_TIME unless steps are written before the stream's end is known. A bare job replays its log with the step that
 * it had got to in the end, so there the one that these events met is worked out again. */
static io_time last_step_written(const engine_router *router) {
    const engine_config *config = router->rank->config;
    if (!config->time.step || !(config->live || config->reading.follow)) return IO_NO_TIME;
    io_time next = router->grant.step;
    if (router->rank->bare) next = BASE_MIN(next, engine_steps_first_open(config, router->grant.clock));
    return engine_time_before(next, config->time.step);
}

void engine_route_timed(engine_router *router, size_t end) {
    const engine_rank *rank = router->rank;
    const engine_config *config = rank->config;
    if (router->block->has_properties && config->time.history) send_notes(router, end);
    lateness late = lateness_at(router, router->clock);
    io_time stepped = last_step_written(router);
    for (size_t i = router->routed; i < end; i++) {
        io_time time;
        bool in_time = take_time(&late, router->block, i, &time);
        if (BASE_UNLIKELY(!in_time || time <= stepped)) report_late(router, i, time, in_time);
        if (!in_time) continue;
        graph_key first, second;
        uint32_t peer = rank_of(router, i, &first, &second);
        write_event(router, i, first, second, time, rank->graph.weighted,
                    net_outbox_add(&router->outbox, peer, router->event_tag, rank->timed_words));
    }
    router->routed = end;
    router->clock = late.clock;
}

void engine_route_copies(engine_router *router, size_t from, size_t end, io_time clock) {
    const io_block *block = router->block;
    lateness late = lateness_at(router, clock);
    size_t words =
        TIMED_WEIGHT + 1 + router->rank->config->reading.property_count + engine_keeps_records(router->rank->config);
    for (size_t i = from; i < end; i++) {
        io_time time = ENGINE_BEGINNING;
        if (router->grant.timed && !take_time(&late, block, i, &time)) continue;
        write_event(router, i, router_key_of(router, block->ends[2 * i]),
                    router_key_of(router, block->ends[2 * i + 1]) | (router->keeps_least ? ENGINE_MARK : 0), time, true,
                    net_outbox_add(&router->rank->service, 0, router->copy_tag, words));
    }
}
