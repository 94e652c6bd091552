#include "engine/input/sequencer.h"

#include <math.h>

#include "engine/input/inputs.h"
#include "engine/input/reader.h"
#include "engine/input/steps.h"
#include "engine/time/horizon.h"

struct engine_sequencer {
    engine_rank *rank;
    engine_reader *reader;
    engine_inputs *inputs;
    engine_input_log log;
    engine_stream_state stream_state;
    uint64_t turn, cut_position;
    io_time cut_clock;
    enum { FREE, HOLD_WANTED, HELD } hold;
    enum { RUNNING, ENDING_WHOLE, ENDING_SHORT, OVER } end;
    bool started, has_announced;
    uint32_t properties_seen;

    graph_key hubs[GRAPH_MAX_HUBS];
    size_t hub_count;

    uint64_t snapshot_due, snapshot_position;
};

static void init(void *self) {
    engine_sequencer *sequencer = self;
    engine_rank *rank = sequencer->rank;
    sequencer->cut_clock = IO_NO_TIME;
    sequencer->reader = ENGINE_PART(rank, reader);
    sequencer->inputs = engine_inputs_create(rank, sequencer);
    sequencer->stream_state = (engine_stream_state){
        .direction = rank->config->direction, .earliest = IO_END_OF_TIME, .clock = IO_NO_TIME, .next_step = IO_NO_TIME};
}

static void release(void *self) {
    engine_sequencer *sequencer = self;
    engine_inputs_destroy(sequencer->inputs);
}

engine_stream_state *engine_sequencer_stream_state(engine_sequencer *sequencer) { return &sequencer->stream_state; }
engine_inputs *engine_sequencer_inputs(const engine_sequencer *sequencer) { return sequencer->inputs; }
bool engine_sequencer_is_ending(const engine_sequencer *sequencer) { return sequencer->end != RUNNING; }

engine_input_log *engine_sequencer_log(engine_sequencer *sequencer) { return &sequencer->log; }
bool engine_sequencer_has_started(const engine_sequencer *sequencer) { return sequencer->started; }

static void start(engine_sequencer *sequencer) {
    sequencer->started = true;
    engine_notify(sequencer->rank, ON_STARTED);
    sequencer->snapshot_position = sequencer->stream_state.position;
    sequencer->snapshot_due = net_nanoseconds(sequencer->rank->net) + sequencer->rank->config->snapshot_nanoseconds;
    engine_inputs_start(sequencer->inputs);
}

engine_contents engine_contents_of(const engine_config *config, const io_block *block) {
    engine_contents contents;
    memset(&contents, 0, sizeof contents); /* the padding travels too */
    contents.events = block->count;
    contents.direction = block->direction;
    contents.has_dates = block->has_dates;
    contents.means_to_overwrite = block->has_ops || block->has_removals || block->keeps_least;
    io_time earliest = IO_END_OF_TIME, latest = IO_NO_TIME;
    for (size_t i = 0; i < block->count && block->has_times; i++) {
        io_time time = block->times[i];
        if (time < earliest && time > engine_horizon_too_late(&config->time, latest)) earliest = time;
        latest = BASE_MAX(latest, time);
    }
    for (size_t i = 0; i < block->count * block->number_count; i++)
        contents.properties |= (uint32_t)!isnan(block->numbers[i]) << i % block->number_count;
    contents.earliest = earliest;
    contents.latest = latest;
    return contents;
}

remo_status engine_sequencer_check(const engine_sequencer *sequencer, const engine_contents *contents,
                                   base_error *error) {
    const engine_config *config = sequencer->rank->config;
    const engine_stream_state *stream_state = &sequencer->stream_state;
    if (contents->direction != IO_DIRECTION_UNSAID && config->direction == IO_DIRECTION_UNSAID &&
        stream_state->direction != IO_DIRECTION_UNSAID && stream_state->direction != contents->direction)
        return base_fail(error, REMO_FAILED, "is %s, but another input is not; choose with --directed or --undirected",
                         contents->direction == IO_DIRECTED ? "directed" : "undirected");
    if (config->reading.needs_times && contents->events && contents->latest == IO_NO_TIME &&
        stream_state->clock == IO_NO_TIME)
        return base_fail(error, REMO_FAILED,
                         "has no times, which this job needs; name their column as in --columns src,dst,time");
    return engine_steps_check(&config->time, stream_state, contents, error);
}

static void sum_up(engine_sequencer *sequencer, bool is_whole) {
    engine_outcome *outcome = &sequencer->rank->outcome;
    outcome->events = sequencer->stream_state.position;
    outcome->skipped_lines = sequencer->stream_state.skipped_lines;
    outcome->hubs = sequencer->hub_count;
    outcome->directed = sequencer->stream_state.direction == IO_DIRECTED;
    engine_inputs_describe(sequencer->inputs);
    if (!is_whole) return;
    engine_warn_of_times(sequencer->rank, &sequencer->stream_state);
    const io_options *reading = &sequencer->rank->config->reading;
    for (size_t i = 0; i < reading->property_count && outcome->events && !outcome->resumed_events; i++)
        if (!(sequencer->properties_seen >> i & 1))
            BASE_PUSH(outcome->warnings, base_format("no event gives the property `%s`, so it is 0 on every edge",
                                                     reading->property_names[i]));
}

static void learn(engine_sequencer *sequencer, const engine_contents *contents) {
    const engine_config *config = sequencer->rank->config;
    engine_stream_state *stream_state = &sequencer->stream_state;
    if (stream_state->direction == IO_DIRECTION_UNSAID) stream_state->direction = contents->direction;
    if (!contents->events) return;
    sequencer->rank->outcome.means_to_overwrite |= contents->means_to_overwrite;
    sequencer->properties_seen |= contents->properties;
    if (!stream_state->announced) {
        if (stream_state->direction == IO_DIRECTION_UNSAID) stream_state->direction = IO_UNDIRECTED;
        stream_state->timed = contents->latest != IO_NO_TIME || config->time.history || engine_has_details(config) ||
                              engine_keeps_records(config);
        stream_state->announced = true;
    }
    stream_state->position += contents->events;
    if (!stream_state->timed) return;
    stream_state->has_dates |= contents->has_dates;
    stream_state->earliest = engine_steps_earliest(&config->time, stream_state, contents);
    stream_state->clock = BASE_MAX(stream_state->clock, contents->latest);
}

/* No event that is still to come is earlier than this. */
static io_time watermark(const engine_sequencer *sequencer) {
    if (sequencer->end == ENDING_WHOLE) return IO_END_OF_TIME;
    return engine_steps_watermark(sequencer->rank->config, &sequencer->stream_state,
                                  engine_inputs_earliest_left(sequencer->inputs));
}

BASE_INLINE bool step_is_due(const engine_sequencer *sequencer) {
    const engine_rank *rank = sequencer->rank;
    return rank->config->time.step && !rank->bare && sequencer->end != ENDING_SHORT &&
           engine_steps_is_due(&rank->config->time, &sequencer->stream_state, watermark(sequencer));
}

static void grant(engine_sequencer *sequencer, uint32_t reader, engine_grant turn, const engine_contents *contents) {
    engine_rank *rank = sequencer->rank;
    const engine_stream_state *stream_state = &sequencer->stream_state, before = *stream_state;
    if (contents) learn(sequencer, contents);
    if (stream_state->next_step == IO_NO_TIME && step_is_due(sequencer))
        engine_steps_take(&rank->config->time, &sequencer->stream_state);
    if (!turn.cut && engine_horizon_wants_cut(&rank->config->time, stream_state->position - sequencer->cut_position,
                                              sequencer->cut_clock, stream_state->clock))
        turn.cut = CUT_FENCE;
    if (turn.cut) sequencer->cut_position = stream_state->position, sequencer->cut_clock = stream_state->clock;
    turn.turn = sequencer->turn++;
    turn.position = before.position;
    turn.clock = before.clock;

    turn.next_step = stream_state->next_step;
    if (!(turn.cut & CUT_STEP)) turn.step = stream_state->next_step;
    turn.directed = stream_state->direction == IO_DIRECTED;
    turn.timed = stream_state->timed;
    turn.announces = stream_state->announced && !sequencer->has_announced;
    sequencer->has_announced = stream_state->announced;
    engine_post(rank, reader, &engine_reader_part, READER_GRANT, &turn, sizeof turn);
    if (!(turn.cut & CUT_FINAL)) return;
    sequencer->end = OVER;
    sum_up(sequencer, !(turn.cut & CUT_FAILED));
}

void engine_sequencer_grant(engine_sequencer *sequencer, uint32_t reader, uint64_t ticket,
                            const engine_contents *contents, uint32_t cut) {
    grant(sequencer, reader, (engine_grant){.ticket = ticket, .cut = cut}, contents);
}

void engine_sequencer_put(engine_sequencer *sequencer, io_block *block, uint32_t cut) {
    engine_contents contents = engine_contents_of(sequencer->rank->config, block);
    engine_sequencer_grant(sequencer, 0, engine_reader_adopt(sequencer->reader, block), &contents, cut);
}

void engine_sequencer_cut_for(engine_sequencer *sequencer, const engine_part *asker, uint32_t flags,
                              uint64_t argument) {
    engine_grant turn = {.cut = flags | (asker ? CUT_ASKED : 0), .argument = argument};
    if (asker) turn.asker = engine_part_place(sequencer->rank, asker);
    if (sequencer->end != OVER) grant(sequencer, 0, turn, NULL);
}

static void take_step(engine_sequencer *sequencer) {
    io_time due = engine_steps_take(&sequencer->rank->config->time, &sequencer->stream_state);
    if (due == IO_NO_TIME) return;
    grant(sequencer, 0, (engine_grant){.cut = CUT_STEP, .step = due}, NULL);
    /* What lies beyond the step was held back until now, and may be all that there is for a while. */
    const engine_config *config = sequencer->rank->config;
    if ((config->live || config->reading.follow) && !step_is_due(sequencer))
        engine_sequencer_cut(sequencer, CUT_SETTLE);
}

bool engine_sequencer_may_cut(const engine_sequencer *sequencer) {
    return sequencer->end == RUNNING && sequencer->hold != HELD && !step_is_due(sequencer);
}

bool engine_sequencer_runs_freely(const engine_sequencer *sequencer) {
    return sequencer->hold == FREE && engine_sequencer_may_cut(sequencer);
}

bool engine_sequencer_is_open(const engine_sequencer *sequencer) {
    return engine_sequencer_may_cut(sequencer) && !engine_is_delayed(sequencer->rank, GATE_INPUT);
}

bool engine_sequencer_takes_input(const engine_sequencer *sequencer) {
    const engine_rank *rank = sequencer->rank;
    bool one_at_a_time = rank->throttle >= ENGINE_TIGHT_THROTTLE && sequencer->hold == FREE;
    return engine_sequencer_is_open(sequencer) && !(one_at_a_time && sequencer->turn > rank->turn);
}

bool engine_sequencer_may_end_at_once(const engine_sequencer *sequencer) {
    const engine_config *config = sequencer->rank->config;
    return !config->hosted && !config->time.step && !engine_is_reconfigurable(config);
}

/* What came before a fault is still applied, so that its snapshots and alerts are not lost. */
void engine_sequencer_end(engine_sequencer *sequencer, bool whole) {
    if (sequencer->end == RUNNING || (sequencer->end == ENDING_WHOLE && !whole))
        sequencer->end = whole ? ENDING_WHOLE : ENDING_SHORT;
}

void engine_sequencer_hold(engine_sequencer *sequencer) {
    sequencer->hold = HOLD_WANTED;
    engine_reader_pause(sequencer->reader, true);
}

void engine_sequencer_release(engine_sequencer *sequencer) {
    sequencer->hold = FREE;
    engine_reader_pause(sequencer->reader, false);
    engine_inputs_share_out(sequencer->inputs);
}

static void nominate(engine_sequencer *sequencer, graph_key hub) {
    if (sequencer->end != RUNNING || sequencer->hub_count == GRAPH_MAX_HUBS) return;
    for (size_t i = 0; i < sequencer->hub_count; i++)
        if (sequencer->hubs[i] == hub) return;
    sequencer->hubs[sequencer->hub_count++] = hub;
    grant(sequencer, 0, (engine_grant){.promoted = hub, .cut = CUT_SETTLE}, NULL);
    engine_broadcast(sequencer->rank, &engine_reader_part, READER_HUB, &hub, sizeof hub);
}

static uint64_t before_sleep(void *self) {
    const engine_sequencer *sequencer = self;
    if (!sequencer->rank->config->snapshot_nanoseconds || !sequencer->started || sequencer->end != RUNNING ||
        sequencer->hold != FREE)
        return UINT64_MAX;
    uint64_t now = net_nanoseconds(sequencer->rank->net);
    return now < sequencer->snapshot_due ? sequencer->snapshot_due - now : 0;
}

static bool heed_clock(engine_sequencer *sequencer) {
    uint64_t interval = sequencer->rank->config->snapshot_nanoseconds;
    if (!interval || before_sleep(sequencer)) return false;
    uint64_t now = net_nanoseconds(sequencer->rank->net);
    sequencer->snapshot_due = now + interval - (now - sequencer->snapshot_due) % interval;
    if (sequencer->stream_state.position != sequencer->snapshot_position) engine_sequencer_cut(sequencer, CUT_SNAPSHOT);
    sequencer->snapshot_position = sequencer->stream_state.position;
    return true;
}

/* Blocks that were read but have no turn were held against the algorithms of now, and shared among the ranks of now. */
static bool begin_hold(engine_sequencer *sequencer) {
    if (sequencer->end == RUNNING && engine_reader_awaits_turns(sequencer->reader)) return false;
    engine_inputs_call_back(sequencer->inputs);
    engine_sequencer_cut(sequencer, CUT_HOLD);
    sequencer->hold = HELD;
    return true;
}

static bool close_stream(engine_sequencer *sequencer) {
    const engine_part *asker = NULL;
    uint64_t argument = 0;
    if (sequencer->log.self) sequencer->log.before_last_cut(sequencer->log.self, &asker, &argument);
    engine_sequencer_cut_for(sequencer, asker, CUT_FINAL | (sequencer->end == ENDING_SHORT ? CUT_FAILED : 0), argument);
    return true;
}

static bool step(void *self) {
    engine_sequencer *sequencer = self;
    engine_rank *rank = sequencer->rank;
    if (sequencer->end == OVER || sequencer->hold == HELD) return false;
    if (!sequencer->started && !engine_is_delayed(rank, GATE_START)) return start(sequencer), true;
    if (step_is_due(sequencer)) {
        if (sequencer->turn - rank->turn >= ENGINE_STEPS_AHEAD) return false;
        take_step(sequencer);
        return true;
    }
    if (engine_inputs_step(sequencer->inputs) || heed_clock(sequencer)) return true;
    if ((sequencer->hold == FREE && sequencer->end == RUNNING) || engine_is_delayed(rank, GATE_LAST_CUT)) return false;
    return sequencer->hold == HOLD_WANTED ? begin_hold(sequencer) : close_stream(sequencer);
}

static void hear(void *self, const engine_message *message) {
    engine_sequencer *sequencer = self;
    switch (message->kind) {
    case SEQUENCER_CLAIM: engine_inputs_claim(sequencer->inputs, message); break;
    case SEQUENCER_NOMINATE: nominate(sequencer, message->words[0]); break;
    default: engine_inputs_interrupt(sequencer->inputs);
    }
}

const engine_part engine_sequencer_part = {
    .size = sizeof(engine_sequencer),
    .init = init,
    .release = release,
    .hear = hear,
    .step[STEP_ALWAYS] = step,
    .before_sleep = before_sleep,
};
