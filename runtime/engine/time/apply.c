/* Hands each timed event to the records, to its ends, or to the queue of those that are early. */
#include "engine/propagate/ingest.h"
#include "engine/time/state.h"

void time_flush_changes(engine_time *time) {
    size_t count = time->change_count;
    time->change_count = 0;
    if (count) engine_ingest_events(time->rank, time->changes, count, ENGINE_FROM_ENGINE);
}

BASE_INLINE void write_mention(uint64_t *mention, uint64_t end, uint64_t other, const uint64_t *event) {
    mention[TIMED_FIRST] = end;
    mention[TIMED_SECOND] = other;
    mention[TIMED_TIME] = event[TIMED_TIME];
    mention[TIMED_ORDER] = event[TIMED_ORDER];
}

BASE_INLINE void mention_second_end(engine_time *time, const uint64_t *event, bool for_graph, bool for_history) {
    engine_rank *rank = time->rank;
    graph_key first = event[TIMED_FIRST], second = event[TIMED_SECOND];
    if (!second || second == first) return;
    write_mention(
        net_outbox_add(&rank->work, graph_owner(&rank->placement, second), time->tag + TIME_MENTIONS, TIMED_WEIGHT),
        second | (for_graph ? 0 : ENGINE_MARK), first | (for_history ? 0 : ENGINE_MARK), event);
}

/* An event that has left the window can only undo others that have. */
void time_apply(engine_time *time, const uint64_t *events, size_t count, time_origin origin) {
    engine_rank *rank = time->rank;
    if (time->records.count + count > TIME_MOST_ROWS) {
        engine_fail_with(rank, "rank %u has reached the limit of %d records; use more ranks", rank->number,
                         TIME_MOST_ROWS);
        return;
    }
    bool from_stream = origin != TIME_FROM_ELSEWHERE, for_history = origin == TIME_FROM_STREAM && time->history,
         hides = time->hides, is_hidden[ENGINE_CHUNK], found;
    uint64_t mentions[ENGINE_CHUNK][TIMED_WEIGHT]; /* to the first ends */
    size_t mention_count = 0;
    time_prepare_for(time, events, count);
    if (hides) time_filter_events(time, events, count, is_hidden);
    for (size_t i = 0; i < count; i++) {
        const uint64_t *event = events + i * rank->timed_words;
        io_time when = (io_time)event[TIMED_TIME];
        bool adds = !(event[TIMED_FIRST] & ENGINE_MARK), on_edge = event[TIMED_SECOND];
        if (BASE_UNLIKELY(when > rank->horizon.admit || when <= time->expired)) {
            if (when > rank->horizon.admit && (!time->options->has_at || when <= time->options->at))
                time_timer_queue_add(&time->early, event);
            if (for_history && adds) mention_second_end(time, event, false, true);
        } else if (adds) {
            if (on_edge) time_add_record(time, event, hides && is_hidden[i] && time->hides);
            if (on_edge && !time->sends_mentions) continue;
            write_mention(mentions[mention_count++], event[TIMED_FIRST], event[TIMED_SECOND], event);
            mention_second_end(time, event, true, for_history);
        } else if (on_edge) {
            rank->totals.absent_removals += time_add_removal(time, event, &found) && !found && from_stream;
        } else {
            time_hear_mentions(time, *mentions, mention_count, true);
            mention_count = 0;
            time_remove_vertex(time, event, from_stream);
        }
    }
    time_hear_mentions(time, *mentions, mention_count, true);
    time_flush_changes(time);
}
