#include "engine/inbox.h"

#include "engine/core/naming.h"
#include "engine/cut.h"
#include "engine/input/reader.h"
#include "engine/output/aggregates.h"
#include "engine/output/ending.h"
#include "engine/output/feeds.h"
#include "engine/output/lookup.h"
#include "engine/propagate/fan_receiver.h"
#include "engine/propagate/flow.h"
#include "engine/propagate/ingest.h"

#include "engine/core/solver.h"
#include "engine/durable/journal.h"
#include "engine/durable/restore.h"
#include "engine/input/inputs.h"
#include "engine/input/sequencer.h"
#include "engine/output/verify/verify.h"
#include "engine/past.h"
#include "engine/queries/dispatcher.h"
#include "engine/queries/history_query.h"
#include "engine/queries/metrics.h"
#include "engine/queries/row_table.h"
#include "engine/queries/vertex_query.h"
#include "engine/scale/coordinator.h"
#include "engine/scale/reconfiguration.h"
#include "engine/time/details.h"
#include "engine/time/time.h"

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
    case CONTROL_COUNT: engine_metrics_answer(rank, words[0]); break;
    case CONTROL_COUNTED: engine_metrics_hear(rank->dispatcher->metrics, message); break;
    case CONTROL_UNPIN: engine_row_table_unpin(rank->row_table); break;

    case CONTROL_SAVED: engine_journal_hear_saved(rank->journal, message); break;
    case CONTROL_READY:
    case CONTROL_LEAVE:
    case CONTROL_PREPARED: engine_coordinator_hear(rank->coordinator, message); break;
    case CONTROL_PLAN:
    case CONTROL_BUFFER:
    case CONTROL_BUFFER_TAKEN:
    case CONTROL_COMMIT:
    case CONTROL_ABORT: engine_reconfiguration_hear(rank->reconfiguration, message); break;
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
                engine_history_query_answer(rank, &run);
            else if (run.tag == SERVICE_HISTORY)
                engine_history_query_hear(rank->dispatcher->history_query, &run);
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
    case WORK_ROW_TABLE: engine_vertex_queries_hear(rank->dispatcher->vertex_queries, peer, run); break;
    case WORK_ALERTS:
    case WORK_CHANGES: engine_feeds_hear(rank->feeds, run); break;
    default: work_through(rank, run);
    }
}

static void take_batch(engine_rank *rank, net_message *batch) {
    engine_fan_receiver fan_receiver;
    engine_fan_receiver_init(&fan_receiver, rank);
    net_run run;
    for (size_t offset = 0; net_run_next(batch, &offset, &run);) {
        uint32_t kind = run.tag & ((1 << WORK_KIND_BITS) - 1);
        if (kind >= WORK_FANS && kind < WORK_SOLVERS) {
            engine_fan_receiver_add(&fan_receiver, &run);
            continue;
        }
        engine_fan_receiver_flush(&fan_receiver);
        const engine_column *column = &rank->columns[run.tag >> WORK_KIND_BITS];
        if (kind >= WORK_SOLVERS)
            column->solver->hear(column->solving, batch->header.source, &run);
        else
            take_run(rank, batch->header.source, &run);
    }
    engine_fan_receiver_flush(&fan_receiver);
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
