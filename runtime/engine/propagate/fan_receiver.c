#include "engine/propagate/fan_receiver.h"

#include "engine/propagate/flow.h"
#include "engine/propagate/refill.h"
#include "engine/propagate/repair.h"
#include "engine/propagate/vertices.h"

enum { FEW_TARGETS = 4 }; /* a small fan is likely to change them, and so to need more than one line of each */

void engine_fan_receiver_add(engine_fan_receiver *fan_receiver, const net_run *run) {
    engine_rank *rank = fan_receiver->rank;
    const uint64_t *head = run->words;
    engine_fan fan = {
        .column = &rank->columns[run->tag >> KIND_BITS],
        .kind = (run->tag & KIND_MASK) - KIND_FANS,
        .said = {head[FAN_FROM_WORD], head[FAN_DEPTH_WORD] >> FAN_ANSWER_BITS, head + FAN_STATE_WORD},
        .answers = head[FAN_DEPTH_WORD] & ((1 << FAN_ANSWER_BITS) - 1),
    };
    bool weighted = engine_fan_has_weights(fan.column, fan.kind);
    const uint64_t *target = fan.said.state + fan.column->words;
    for (size_t left = (size_t)(head + run->length - target) >> weighted; left;) {
        size_t at = fan_receiver->targets, count = BASE_MIN(left, ENGINE_CHUNK - at);
        fan_receiver->heard[fan_receiver->parts++] =
            (engine_heard){fan, count, fan_receiver->keys + at, rank->chunk.slots + at, fan_receiver->weights + at};
        if (weighted)
            for (size_t i = 0; i < count; i++) {
                fan_receiver->keys[at + i] = target[2 * i];
                fan_receiver->weights[at + i] = engine_word_to_weight(target[2 * i + 1]);
            }
        else
            engine_words_copy(fan_receiver->keys + at, target, count);
        target += count << weighted;
        left -= count;
        if ((fan_receiver->targets += count) == ENGINE_CHUNK) engine_fan_receiver_flush(fan_receiver);
    }
}

static void act(engine_rank *rank, const engine_heard *heard) {
    engine_column *column = &rank->columns[heard->fan.column->index];
    switch (heard->fan.kind) {
    case FAN_OFFER:
    case FAN_STATE: engine_flow_hear(rank, column, heard); break;
    case FAN_EDGE_GONE: engine_repair_hear_loss(column, heard); break;
    case FAN_WITHDRAWN:
        engine_repair_hear_loss(column, heard);
        engine_refill_hear_loss(rank, column, heard);
        break;
    case FAN_QUOTE: engine_refill_hear_quote(column, heard); break;
    case FAN_WAITS: engine_refill_hear_waiter(column, heard); break;
    case FAN_VOUCH:
    case FAN_REFUSAL: engine_repair_hear_answer(column, heard); break;
    case FAN_ASK_SUPPORT: engine_repair_answer_search(rank, column, heard); break;
    default: engine_refill_answer(rank, column, heard);
    }
}

void engine_fan_receiver_flush(engine_fan_receiver *fan_receiver) {
    engine_rank *rank = fan_receiver->rank;
    if (!fan_receiver->targets) return;
    engine_vertices_find(rank, fan_receiver->keys, 1, fan_receiver->targets);
    for (const engine_heard *heard = fan_receiver->heard; heard < fan_receiver->heard + fan_receiver->parts; heard++) {
        const engine_column *column = heard->fan.column;
        bool is_loss = heard->fan.kind == FAN_EDGE_GONE || heard->fan.kind == FAN_WITHDRAWN,
             few = heard->count <= FEW_TARGETS;
        if (is_loss || few)
            engine_slots_prefetch(heard->slots, heard->count, column->supports,
                                  column->support_words * sizeof(uint64_t));
        engine_slots_prefetch(heard->slots, heard->count, column->cells, (column->words + 1) * sizeof(remo_word));
        if (few && rank->phase >= PHASE_WITHDRAWING)
            engine_slots_prefetch(heard->slots, heard->count, column->searches, sizeof *column->searches);
    }
    for (size_t i = 0; i < fan_receiver->parts; i++) act(rank, &fan_receiver->heard[i]);
    rank->totals.records += fan_receiver->targets;
    fan_receiver->targets = fan_receiver->parts = 0;
}
