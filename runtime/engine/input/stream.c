#include "engine/input/stream.h"

#include "engine/input/turns.h"
#include "engine/propagate/ingest.h"
#include "engine/propagate/rewire.h"
#include "engine/solvers/layout.h"
#include "engine/time/time.h"

struct engine_stream {
    engine_rank *rank;
    engine_time *time;
    /* Waiting batches, by their turn modulo the length of this ring. A turn has one sender, so its batches are in
     * order. */
    net_queue *turns;
    size_t ring_length;
    size_t offset, cuts_taken; /* in the first batch of the current turn, and in its run of cuts */
};

engine_stream *engine_stream_create(engine_rank *rank) {
    engine_stream *stream = base_alloc(1, sizeof *stream);
    *stream = (engine_stream){
        .rank = rank, .time = ENGINE_PART(rank, time), .turns = base_alloc(1, sizeof(net_queue)), .ring_length = 1};
    return stream;
}

void engine_stream_destroy(engine_stream *stream) {
    for (size_t i = 0; i < stream->ring_length; i++) net_queue_free(&stream->turns[i]);
    free(stream->turns);
    free(stream);
}

static net_queue *batches_of(const engine_stream *stream, uint64_t turn) {
    return &stream->turns[turn & (stream->ring_length - 1)];
}

static void hold(engine_stream *stream, net_message *batch) {
    uint64_t current = stream->rank->turn;
    while (batch->header.stamp - current >= stream->ring_length) {
        size_t length = 2 * stream->ring_length;
        net_queue *turns = base_alloc(length, sizeof *turns);
        for (uint64_t turn = current; turn < current + stream->ring_length; turn++)
            turns[turn & (length - 1)] = *batches_of(stream, turn);
        free(stream->turns);
        stream->turns = turns;
        stream->ring_length = length;
    }
    net_queue_push(batches_of(stream, batch->header.stamp), batch);
}

static void apply_events(engine_rank *rank, const net_run *run) {
    size_t count = run->length / rank->event_words;
    for (size_t done = 0; done < count; done += ENGINE_CHUNK)
        engine_ingest_events(rank, run->words + done * rank->event_words, BASE_MIN(count - done, ENGINE_CHUNK),
                             run->tag == STREAM_EVENTS ? ENGINE_FROM_STREAM : ENGINE_KEEPING_LEAST);

    rank->totals.records += count;
}

/* Cuts with no event for this rank between them share a run. True once the last of them is taken. */
static bool take_cut(engine_stream *stream, const net_run *run) {
    engine_rank *rank = stream->rank;
    memcpy(&rank->cut, (const char *)run->words + stream->cuts_taken++ * sizeof rank->cut, sizeof rank->cut);
    rank->position = rank->cut.position;
    rank->phase = PHASE_CLOSING;
    engine_notify(rank, ON_CUT_OPENED);
    if (stream->cuts_taken * net_words_for(sizeof rank->cut) < run->length) return false;
    stream->cuts_taken = 0;
    return true;
}

bool engine_stream_apply(engine_stream *stream, uint64_t *events) {
    engine_rank *rank = stream->rank;
    for (net_message *arrived; (arrived = net_receive(rank->net, NET_STREAM));) hold(stream, arrived);
    net_queue *batches = batches_of(stream, rank->turn);
    if (!batches->first) return false;

    net_run run;
    for (size_t next = stream->offset; net_run_next(batches->first, &next, &run); stream->offset = next) {
        switch (run.tag) {
        case STREAM_EVENTS:
        case STREAM_LEAST_EVENTS: apply_events(rank, &run), *events += run.length / rank->event_words; break;
        case STREAM_TIMED_EVENTS:
        case STREAM_LEAST_TIMED_EVENTS:
            engine_time_hear_stream(stream->time, &run, run.tag != STREAM_TIMED_EVENTS),
                *events += run.length / rank->timed_words;
            break;
        case STREAM_NOTES: engine_time_hear_notes(stream->time, &run); break;
        case STREAM_KIND: engine_layout_learn_kind(rank, run.words[0], run.words[1]); break;
        case STREAM_PROMOTION: engine_rewire_promote(rank, run.words[0]); break;
        case STREAM_CUT:
            if (take_cut(stream, &run)) stream->offset = next;
            return true;
        case STREAM_TURN_ENDS: rank->position = run.words[0], rank->turn++; break;
        default: engine_deliver(rank, batches->first->header.source, &run);
        }
    }
    net_release(rank->net, net_queue_pop(batches));
    stream->offset = 0;
    return true;
}
