#include "engine/queries/posts.h"

#include <inttypes.h>

#include "engine/core/requirements.h"
#include "engine/durable/journal.h"
#include "engine/input/reader.h"
#include "engine/input/sequencer.h"
#include "engine/queries/dispatcher.h"

typedef struct {
    engine_request *request;
    uint64_t start, end; /* in the stream */
    uint64_t sync, late;
} post;

struct engine_posts {
    engine_rank *rank;
    BASE_VECTOR(post) waiting;
    uint64_t shown;
    bool needs_cut;
    base_bytes encoded;
};

engine_posts *engine_posts_create(engine_rank *rank) {
    engine_posts *posts = base_alloc(1, sizeof *posts);
    posts->rank = rank;
    return posts;
}

void engine_posts_destroy(engine_posts *posts) {
    free(posts->waiting.items);
    free(posts->encoded.items);
    free(posts);
}

engine_request *engine_posts_give_up(engine_posts *posts) {
    engine_request_list all = {0};
    for (size_t i = 0; i < posts->waiting.count; i++) engine_request_list_push(&all, posts->waiting.items[i].request);
    posts->waiting.count = 0;
    return all.first;
}

/* A post is not kept waiting for room on the disk, but refused. */
bool engine_posts_may_start(const engine_posts *posts) {
    enum { MOST_WAITING = 64 };
    const engine_rank *rank = posts->rank;
    if (rank->journal && engine_journal_trouble(rank->journal)) return true;
    if (!engine_sequencer_is_open(rank->sequencer) || posts->waiting.count >= MOST_WAITING) return false;
    size_t count = posts->waiting.count;
    return !count || posts->waiting.items[count - 1].end - posts->waiting.items[0].start < ENGINE_EXPIRE_EVERY;
}

static remo_status log_block(engine_posts *posts, const io_block *block, base_error *error) {
    engine_journal *journal = posts->rank->journal;
    if (engine_journal_trouble(journal)) return (*error = *engine_journal_trouble(journal)).status;
    posts->encoded.count = 0;
    io_block_encode(block, &posts->encoded);
    return engine_journal_add(journal, (base_text){posts->encoded.items, posts->encoded.count}, ENGINE_NO_INPUT, NULL,
                              error);
}

void engine_posts_start(engine_posts *posts, engine_request *request) {
    engine_rank *rank = posts->rank;
    const engine_stream_state *stream_state = engine_sequencer_stream_state(rank->sequencer);
    io_block *block = &request->block;
    engine_requirements_enforce(rank->config, block, false);
    engine_contents contents = engine_contents_of(rank->config, block);
    base_error cause;
    if (block->faulty) {
        request->line = block->fault_line;
        engine_request_refuse(request, ENGINE_BAD_REQUEST, "%s", block->fault);
    } else if (engine_sequencer_check(rank->sequencer, &contents, &cause)) {
        engine_request_refuse(request, ENGINE_BAD_REQUEST, "the body %s", cause.message);
    } else if (rank->journal && block->count && log_block(posts, block, &cause)) {
        engine_request_refuse(request, ENGINE_NO_ROOM, "%s", cause.message);
    } else if (!block->count) {
        request->events = rank->dispatcher->settled;
        engine_request_finish(request, ENGINE_DONE);
    } else {
        if (stream_state->announced && !stream_state->timed && block->has_times)
            base_fail(&request->error, REMO_OK, "the times are ignored, since the first events of the stream had none");
        if (block->tally.unread_times)
            base_fail(&request->error, REMO_OK,
                      "some times could not be read, so those events keep their place in the stream");
        BASE_PUSH(posts->waiting, (post){request, stream_state->position, stream_state->position + block->count,
                                         rank->journal ? engine_journal_ask_sync(rank->journal) : 0, 0});
        engine_sequencer_put(rank->sequencer, block, 0);
        posts->needs_cut = true;
    }
}

void engine_posts_note_late(engine_posts *posts, uint64_t order) {
    for (size_t i = 0; i < posts->waiting.count; i++) {
        post *each = &posts->waiting.items[i];
        each->late += each->start < order && order <= each->end;
    }
}

/* The steps that a post makes due come first, and a hold or the last cut comes after them too. */
void engine_posts_note_delivered(engine_posts *posts) {
    if (posts->rank->cut & (CUT_POSTED | CUT_HOLD | CUT_FINAL)) posts->shown = posts->rank->position;
}

bool engine_posts_step(engine_posts *posts) {
    engine_rank *rank = posts->rank;
    bool cuts = posts->needs_cut && engine_sequencer_may_cut(rank->sequencer);
    if (cuts) engine_sequencer_cut(rank->sequencer, CUT_POSTED);
    posts->needs_cut &= !cuts;
    size_t done = 0;
    for (; done < posts->waiting.count; done++) {
        const post *first = &posts->waiting.items[done];
        if (first->end > posts->shown || (rank->journal && !engine_journal_has_synced(rank->journal, first->sync)))
            break;
        if (first->late)
            base_fail(&first->request->error, REMO_OK, "%" PRIu64 " of the events came too late", first->late);
        first->request->events = first->end;
        engine_request_finish(first->request, ENGINE_DONE);
    }
    if (done) memmove(posts->waiting.items, posts->waiting.items + done, (posts->waiting.count -= done) * sizeof(post));
    return cuts || done;
}
