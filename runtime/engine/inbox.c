#include "engine/inbox.h"

#include "engine/aggregates.h"
#include "engine/cut.h"
#include "engine/ending.h"
#include "engine/feeds.h"
#include "engine/flow.h"
#include "engine/hearing.h"
#include "engine/ingest.h"
#include "engine/lookup.h"
#include "engine/naming.h"
#include "engine/reader.h"

#include "engine/desk_state.h"
#include "engine/inputs.h"
#include "engine/live/bulletin.h"
#include "engine/live/census.h"
#include "engine/live/enquiry.h"
#include "engine/reshape/reshape.h"
#include "engine/reshape/steward.h"
#include "engine/sequencer.h"
#include "engine/solver.h"
#include "engine/state/journal.h"
#include "engine/state/restore.h"
#include "engine/time/chronicle.h"
#include "engine/time/details.h"
#include "engine/time/past.h"
#include "engine/time/time.h"
#include "engine/verify/verify.h"

static void obey(engine_rank *rank, const net_message *message) {
    const uint64_t *words = message->words;
    union {
        engine_assignment assignment;
        engine_grant grant;
        base_error error;
    } body;
    switch (message->header.stamp) {
    case CONTROL_WAVE: net_quiet_handle(&rank->quiet, message); break;
    case CONTROL_ASSIGN: engine_reader_assign(rank->reader, memcpy(&body, words, sizeof body.assignment), NULL); break;
    case CONTROL_CANCEL: engine_reader_cancel(rank->reader, words[0]); break;
    case CONTROL_GRANT: engine_reader_grant(rank->reader, memcpy(&body, words, sizeof body.grant)); break;
    case CONTROL_NOMINATE: engine_sequencer_nominate(rank->sequencer, words[0]); break;
    case CONTROL_HUB: engine_reader_note_hub(rank->reader, words[0]); break;
    case CONTROL_GATHER: engine_sequencer_gather(rank->sequencer, (uint32_t)words[0]); break;
    case CONTROL_INTERRUPT: engine_inputs_interrupt(engine_sequencer_inputs(rank->sequencer)); break;
    case CONTROL_COUNT: engine_census_answer(rank, words[0]); break;
    case CONTROL_COUNTED: engine_census_hear(rank->desk->census, message); break;
    case CONTROL_UNPIN: engine_bulletin_unpin(rank->bulletin); break;

    case CONTROL_SAVED: engine_journal_hear_saved(rank->journal, message); break;
    case CONTROL_READY:
    case CONTROL_LEAVE:
    case CONTROL_PREPARED: engine_steward_hear(rank->steward, message); break;
    case CONTROL_PLAN:
    case CONTROL_CRATE:
    case CONTROL_CRATE_TAKEN:
    case CONTROL_COMMIT:
    case CONTROL_ABORT: engine_reshape_hear(rank->reshape, message); break;
    case CONTROL_STOP_FOLLOWING: engine_reader_stop_following(rank->reader); break;
    case CONTROL_FAULT:
        engine_fail(rank, memcpy(&body, words, BASE_MIN(sizeof body, message->length * sizeof *words)));
        break;
    default: engine_ending_hear_verdict(rank, words);
    }
}

bool engine_inbox_control(engine_rank *rank) {
    bool any = false;
    for (net_message *message; !rank->finished && (message = net_receive(rank->net, NET_CONTROL)); any = true) {
        if (rank->halted && message->header.stamp != CONTROL_STOP) {
            net_release(rank->net, message);
            continue;
        }
        if (message->header.stamp == CONTROL_CLAIM) {
            engine_inputs_claim(engine_sequencer_inputs(rank->sequencer), message);
            continue;
        }
        obey(rank, message);
        net_release(rank->net, message);
    }
    return any;
}

bool engine_inbox_service(engine_rank *rank) {
    bool any = false;
    for (net_message *batch; !rank->halted && (batch = net_receive(rank->net, NET_SERVICE)); any = true) {
        net_run run;
        for (size_t offset = 0; net_run_next(batch, &offset, &run);) {
            if (run.tag <= SERVICE_SPELLING)
                engine_naming_hear(rank->naming, batch->header.source, &run);
            else if (run.tag <= SERVICE_ROW)
                engine_lookup_hear(rank->lookup, batch->header.source, &run);
            else if (run.tag <= SERVICE_FINAL_ROWS)
                engine_verify_hear(rank->verify, &run);
            else if (run.tag <= SERVICE_AGGREGATES)
                engine_aggregates_hear(rank->aggregates, &run);
            else if (run.tag <= SERVICE_TOTALS)
                engine_ending_hear(rank->ending, batch->header.source, &run);
            else if (run.tag == SERVICE_HISTORY_WANTED)
                engine_chronicle_answer(rank, &run);
            else if (run.tag == SERVICE_HISTORY)
                engine_chronicle_hear(rank->desk->chronicle, &run);
            else
                engine_past_hear(rank->past, batch->header.source, &run);
        }
        net_release(rank->net, batch);
    }
    return any;
}

static void work_through(engine_rank *rank, const net_run *run) {
    size_t stride = run->tag == WORK_HALVES ? rank->half_words : run->tag == WORK_EVENTS ? rank->event_words : 2;
    size_t total = run->length / stride;
    rank->totals.records += total;
    for (size_t done = 0; done < total; done += ENGINE_CHUNK) {
        const uint64_t *records = run->words + done * stride;
        size_t count = BASE_MIN(total - done, ENGINE_CHUNK);
        switch (run->tag) {
        case WORK_HALVES: engine_ingest_halves(rank, records, count); break;
        case WORK_EVENTS: engine_ingest_events(rank, records, count, false); break;
        default: engine_flow_greet_copies(rank, records, count);
        }
    }
}

static void take_run(engine_rank *rank, uint32_t peer, const net_run *run) {
    switch (run->tag) {
    case WORK_TIMED_EVENTS:
    case WORK_MENTIONS: engine_time_hear_work(rank->time, run); break;
    case WORK_DETAILS: engine_details_hear(rank->details, run); break;
    case WORK_ITEMS: engine_restore_hear(rank, run); break;
    case WORK_BULLETIN: engine_enquiries_hear(rank->desk->enquiries, peer, run); break;
    case WORK_ALERTS:
    case WORK_CHANGES: engine_feeds_hear(rank->feeds, run); break;
    default: work_through(rank, run);
    }
}

static void take_batch(engine_rank *rank, net_message *batch) {
    engine_hearing hearing;
    engine_hearing_init(&hearing, rank);
    net_run run;
    for (size_t offset = 0; net_run_next(batch, &offset, &run);) {
        uint32_t kind = run.tag & ((1 << WORK_KIND_BITS) - 1);
        if (kind >= WORK_FANS && kind < WORK_SOLVERS) {
            engine_hearing_add(&hearing, &run);
            continue;
        }
        engine_hearing_flush(&hearing);
        const engine_column *column = &rank->columns[run.tag >> WORK_KIND_BITS];
        if (kind >= WORK_SOLVERS)
            column->solver->hear(column->solving, batch->header.source, &run);
        else
            take_run(rank, batch->header.source, &run);
    }
    engine_hearing_flush(&hearing);
    rank->work_received += batch->header.source != rank->number;
    net_release(rank->net, batch);
}

bool engine_inbox_work(engine_rank *rank) {
    if (!engine_cut_admits_work(rank)) return false;
    bool any = false;
    /* The early batches are all of one generation, and came before anything else of it from their senders. */
    while (rank->early_work.first && rank->early_work.first->header.stamp == rank->generation) {
        take_batch(rank, net_queue_pop(&rank->early_work));
        any = true;
    }
    net_message *batch;
    for (size_t taken = 0; taken < ENGINE_BATCHES_PER_STEP && (batch = net_receive(rank->net, NET_WORK));
         taken++, any = true) {
        if (batch->header.stamp == rank->generation)
            take_batch(rank, batch);
        else
            net_queue_push(&rank->early_work, batch);
    }
    return any;
}
