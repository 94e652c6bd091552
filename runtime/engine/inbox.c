/* Hands what has arrived to the hot loops, to a solver, or to the part that it is addressed to. */
#include "engine/core/solver.h"
#include "engine/core/stop.h"
#include "engine/loop.h"
#include "engine/propagate/fan_receiver.h"
#include "engine/propagate/flow.h"
#include "engine/propagate/ingest.h"

bool engine_inbox_control(engine_loop *loop) {
    engine_rank *rank = &loop->rank;
    bool any = false;
    for (net_message *message; !rank->finished && (message = net_receive(rank->net, NET_CONTROL)); any = true) {
        net_run run = {(uint32_t)message->header.stamp, message->words, message->length};
        if (!rank->halted && run.tag == CONTROL_WAVE)
            net_quiet_handle(&loop->quiet, message);
        else if (!rank->halted || run.tag == engine_tag(rank, &engine_stop_part, STOP_VERDICT))
            engine_deliver(rank, message->header.source, &run);
        net_release(rank->net, message);
    }
    return any;
}

bool engine_inbox_service(engine_rank *rank) {
    bool any = false;
    for (net_message *batch; !rank->halted && (batch = net_receive(rank->net, NET_SERVICE)); any = true) {
        net_run run;
        for (size_t offset = 0; net_run_next(batch, &offset, &run);) engine_deliver(rank, batch->header.source, &run);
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
        case WORK_EVENTS: engine_ingest_events(rank, records, count, ENGINE_FROM_ENGINE); break;
        default: engine_flow_greet_copies(rank, records, count);
        }
    }
}

static void take_batch(engine_loop *loop, net_message *batch) {
    engine_rank *rank = &loop->rank;
    engine_fan_receiver fans;
    engine_fan_receiver_init(&fans, rank);
    net_run run;
    for (size_t offset = 0; net_run_next(batch, &offset, &run);) {
        uint32_t kind = run.tag & KIND_MASK, address = run.tag >> KIND_BITS;
        if (kind >= KIND_FANS && kind < KIND_SOLVERS) {
            engine_fan_receiver_add(&fans, &run);
            continue;
        }
        engine_fan_receiver_flush(&fans);
        if (kind >= KIND_SOLVERS)
            rank->columns[address].solver->hear(rank->columns[address].solving, batch->header.source, &run);
        else if (address)
            engine_deliver(rank, batch->header.source, &run);
        else
            work_through(rank, &run);
    }
    engine_fan_receiver_flush(&fans);
    loop->work_received += batch->header.source != rank->number;
    net_release(rank->net, batch);
}

/* Not while the values are being read; nor before the start of the stream, which a peer may have got past sooner, has
 * said whether edges have a direction. */
static bool admits_work(const engine_rank *rank) {
    return rank->phase == PHASE_FLOWING ? rank->knows_direction : rank->phase != PHASE_SETTLED;
}

bool engine_inbox_work(engine_loop *loop) {
    engine_rank *rank = &loop->rank;
    if (!admits_work(rank)) return false;
    bool any = false;
    /* The early batches are all of one generation, and came before anything else of it from their senders. */
    while (loop->early_work.first && loop->early_work.first->header.stamp == rank->generation) {
        take_batch(loop, net_queue_pop(&loop->early_work));
        any = true;
    }
    net_message *batch;
    for (size_t taken = 0; taken < ENGINE_BATCHES_PER_STEP && (batch = net_receive(rank->net, NET_WORK));
         taken++, any = true) {
        if (batch->header.stamp == rank->generation)
            take_batch(loop, batch);
        else
            net_queue_push(&loop->early_work, batch);
    }
    return any;
}
