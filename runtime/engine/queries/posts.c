/* On rank 0: posted events, from being checked to being acknowledged. Those that come together share a cut and a sync.
 */

#include <inttypes.h>

#include "engine/core/requirements.h"
#include "engine/durable/journal.h"
#include "engine/input/lateness.h"
#include "engine/input/sequencer.h"
#include "engine/queries/dispatcher.h"

typedef struct {
    engine_request *request;
    uint64_t start, end; /* in the stream */
    uint64_t sync, late;
} post;

extern const engine_part engine_posts_part;

typedef struct {
    engine_rank *rank;
    engine_sequencer *sequencer;
    engine_journal *journal; /* or NULL */
    BASE_VECTOR(post) waiting;
    uint64_t settled, shown; /* events at the last cut, and at the last that answers posts */
    bool needs_cut;
    base_bytes encoded;
} engine_posts;

static void release(void *self) {
    engine_posts *posts = self;
    free(posts->waiting.items);
    free(posts->encoded.items);
}

static void turn_away(void *self) {
    engine_posts *posts = self;
    for (size_t i = 0; i < posts->waiting.count; i++) engine_request_turn_away(posts->waiting.items[i].request);
    posts->waiting.count = 0;
}

/* A post is not kept waiting for room on the disk, but refused. */
static bool may_start(void *self) {
    const engine_posts *posts = self;
    enum { MOST_WAITING = 64 };

    if (posts->journal && engine_journal_trouble(posts->journal)) return true;
    if (!engine_sequencer_is_open(posts->sequencer) || posts->waiting.count >= MOST_WAITING) return false;
    size_t count = posts->waiting.count;
    return !count || posts->waiting.items[count - 1].end - posts->waiting.items[0].start < ENGINE_EXPIRE_EVERY;
}

static remo_status log_block(engine_posts *posts, const io_block *block, base_error *error) {
    engine_journal *journal = posts->journal;
    if (engine_journal_trouble(journal)) return (*error = *engine_journal_trouble(journal)).status;
    posts->encoded.count = 0;
    io_block_encode(block, &posts->encoded);
    return engine_journal_add(journal, base_text_of(&posts->encoded), error);
}

/* Takes all of its events, or none. */
static void start(void *self, engine_request *request) {
    engine_posts *posts = self;
    engine_rank *rank = posts->rank;
    const engine_stream_state *stream_state = engine_sequencer_stream_state(posts->sequencer);
    io_block *block = &request->block;
    engine_requirements_enforce(rank->config, block, false);
    engine_contents contents = engine_contents_of(rank->config, block);
    base_error cause;
    if (block->faulty) {
        request->line = block->fault_line;
        engine_request_refuse(request, ENGINE_BAD_REQUEST, "%s", block->fault);
    } else if (block->has_keys && !engine_keeps_records(rank->config)) {
        engine_request_refuse(
            request, ENGINE_BAD_REQUEST,
            "the body has keys, but this job keeps only the last add of a pair; start it with --repeats each");
    } else if (engine_sequencer_check(posts->sequencer, &contents, &cause)) {
        engine_request_refuse(request, ENGINE_BAD_REQUEST, "the body %s", cause.message);
    } else if (posts->journal && block->count && log_block(posts, block, &cause)) {
        engine_request_refuse(request, ENGINE_NO_ROOM, "%s", cause.message);
    } else if (!block->count) {
        request->events = posts->settled;
        engine_request_finish(request, ENGINE_DONE);
    } else {
        if (stream_state->announced && !stream_state->timed && block->has_times)
            base_fail(&request->error, REMO_OK, "the times are ignored, since the first events of the stream had none");
        if (block->tally.unread_times)
            base_fail(&request->error, REMO_OK,
                      "some times could not be read, so those events keep their place in the stream");
        BASE_PUSH(posts->waiting, (post){request, stream_state->position, stream_state->position + block->count,
                                         posts->journal ? engine_journal_ask_sync(posts->journal) : 0, 0});
        engine_sequencer_put(posts->sequencer, block, 0);
        posts->needs_cut = true;
    }
}

static void note_late(void *self, uint64_t order) {
    engine_posts *posts = self;
    for (size_t i = 0; i < posts->waiting.count; i++) {
        post *each = &posts->waiting.items[i];
        each->late += each->start < order && order <= each->end;
    }
}

/* The steps that a post makes due come first, and a hold or the last cut comes after them too. */
static void note_delivered(void *self) {
    engine_posts *posts = self;
    const engine_rank *rank = posts->rank;
    posts->settled = rank->position;
    if (rank->cut.flags & (CUT_HOLD | CUT_FINAL) || engine_cut_is_for(rank, &engine_posts_part))
        posts->shown = rank->position;
}

static bool step(void *self) {
    engine_posts *posts = self;
    bool cuts = posts->needs_cut && engine_sequencer_may_cut(posts->sequencer);
    if (cuts) engine_sequencer_cut_for(posts->sequencer, &engine_posts_part, 0, 0);
    posts->needs_cut &= !cuts;
    size_t done = 0;
    for (; done < posts->waiting.count; done++) {
        const post *first = &posts->waiting.items[done];
        if (first->end > posts->shown || (posts->journal && !engine_journal_has_synced(posts->journal, first->sync)))
            break;
        if (first->late)
            base_fail(&first->request->error, REMO_OK, "%" PRIu64 " of the events came too late", first->late);
        first->request->events = first->end;
        engine_request_finish(first->request, ENGINE_DONE);
    }
    BASE_REMOVE(posts->waiting, 0, done);
    return cuts || done;
}

static void init(void *self) {
    engine_posts *posts = self;
    engine_rank *rank = posts->rank;
    *posts = (engine_posts){rank, ENGINE_PART(rank, sequencer), .journal = ENGINE_PART(rank, journal)};
    *ENGINE_PART(rank, lateness) = (engine_lateness){rank, note_late, posts};
    engine_dispatcher_serve(rank, ENGINE_ASK_POST, (engine_handler){posts, start, may_start, SERVED_IN_TURN});
}

const engine_part engine_posts_part = {
    .size = sizeof(engine_posts),
    .init = init,
    .release = release,
    .step[STEP_ALWAYS] = step,
    .on[ON_DELIVERED] = note_delivered,
    .on[ON_REQUESTS_CLOSED] = turn_away,
};
