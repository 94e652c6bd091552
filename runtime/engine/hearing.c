#include "engine/hearing.h"

#include "engine/flow.h"
#include "engine/refill.h"
#include "engine/repair.h"
#include "engine/vertices.h"

enum { FEW_TARGETS = 4 }; /* a small fan is likely to change them, and so to need more than one line of each */

void engine_hearing_add(engine_hearing *hearing, const net_run *run) {
    engine_rank *rank = hearing->rank;
    const uint64_t *head = run->words;
    engine_fan fan = {
        .column = &rank->columns[run->tag >> WORK_KIND_BITS],
        .kind = (run->tag & ((1 << WORK_KIND_BITS) - 1)) - WORK_FANS,
        .said = {head[FAN_FROM_WORD], head[FAN_DEPTH_WORD] >> FAN_ANSWER_BITS, head + FAN_STATE_WORD},
        .answers = head[FAN_DEPTH_WORD] & ((1 << FAN_ANSWER_BITS) - 1),
    };
    bool weighted = engine_fan_has_weights(fan.column, fan.kind);
    const uint64_t *target = fan.said.state + fan.column->words;
    for (size_t left = (size_t)(head + run->length - target) >> weighted; left;) {
        size_t at = hearing->targets, count = BASE_MIN(left, ENGINE_CHUNK - at);
        hearing->heard[hearing->parts++] =
            (engine_heard){fan, count, hearing->keys + at, rank->chunk.slots + at, hearing->weights + at};
        if (weighted)
            for (size_t i = 0; i < count; i++) {
                hearing->keys[at + i] = target[2 * i];
                hearing->weights[at + i] = engine_word_to_weight(target[2 * i + 1]);
            }
        else
            engine_words_copy(hearing->keys + at, target, count);
        target += count << weighted;
        left -= count;
        if ((hearing->targets += count) == ENGINE_CHUNK) engine_hearing_flush(hearing);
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

void engine_hearing_flush(engine_hearing *hearing) {
    engine_rank *rank = hearing->rank;
    if (!hearing->targets) return;
    engine_vertices_find(rank, hearing->keys, 1, hearing->targets);
    for (const engine_heard *heard = hearing->heard; heard < hearing->heard + hearing->parts; heard++) {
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
    for (size_t i = 0; i < hearing->parts; i++) act(rank, &hearing->heard[i]);
    rank->totals.records += hearing->targets;
    hearing->targets = hearing->parts = 0;
}
