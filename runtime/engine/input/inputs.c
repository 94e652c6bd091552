#include "engine/input/inputs.h"

#include <inttypes.h>

#include "engine/input/prescan.h"
#include "engine/input/reader.h"
#include "engine/input/sequencer.h"

typedef struct {
    io_options options;
    io_source *source;   /* kept here only while the input is split */
    uint64_t assignment; /* 0 unless the input is being read */
    uint64_t split_bytes, block_count;
    engine_progress progress;
    char *description;
    bool is_file, warned_of_times;
} input_state;

struct engine_inputs {
    engine_rank *rank;
    engine_sequencer *sequencer;
    const engine_input_log *log;
    input_state *all;
    size_t opened, ended, open_files;
    uint64_t assignments;
    BASE_VECTOR(engine_message) claims; /* copies of those that came before their turn */
    engine_prescan *prescan;
    bool started, prescanning, finishing, called_back, was_held_up;
};

enum { INPUT_BITS = 32 };
static input_state *input_of(const engine_inputs *inputs, uint64_t assignment) {
    return &inputs->all[assignment & UINT32_MAX];
}

engine_inputs *engine_inputs_create(engine_rank *rank, engine_sequencer *sequencer) {
    engine_inputs *inputs = base_alloc(1, sizeof *inputs);
    *inputs = (engine_inputs){.rank = rank, .sequencer = sequencer, .log = engine_sequencer_log(sequencer)};
    inputs->all = base_alloc(rank->config->input_count, sizeof *inputs->all);
    return inputs;
}

void engine_inputs_destroy(engine_inputs *inputs) {
    for (size_t i = 0; i < inputs->opened; i++) {
        io_source_close(inputs->all[i].source);
        free(inputs->all[i].description);
    }
    for (size_t i = 0; i < inputs->claims.count; i++) free((void *)inputs->claims.items[i].words);
    if (inputs->prescan) engine_prescan_destroy(inputs->prescan);
    free(inputs->claims.items);
    free(inputs->all);
    free(inputs);
}

bool engine_inputs_have_ended(const engine_inputs *inputs) {
    return inputs->ended == inputs->rank->config->input_count;
}

void engine_inputs_describe(const engine_inputs *inputs) {
    engine_outcome *outcome = &inputs->rank->outcome;
    for (const input_state *input = inputs->all; input < inputs->all + inputs->opened; input++) {
        bool known = !input->description;
        for (size_t i = 0; i < outcome->descriptions.count && !known; i++)
            known = strcmp(outcome->descriptions.items[i], input->description) == 0;
        if (!known) BASE_PUSH(outcome->descriptions, base_format("%s", input->description));
    }
}

io_time engine_inputs_earliest_left(const engine_inputs *inputs) {
    if (!inputs->prescan || inputs->prescanning) return IO_NO_TIME;
    uint64_t taken = inputs->ended < inputs->opened ? inputs->all[inputs->ended].progress.events : 0;
    return engine_prescan_earliest_left(inputs->prescan, inputs->ended, taken);
}

static const char *name_of(const engine_inputs *inputs, const input_state *input) {
    const char *path = inputs->rank->config->inputs[input - inputs->all];
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

static engine_assignment assign(engine_inputs *inputs, input_state *input) {
    size_t index = (size_t)(input - inputs->all);
    input->assignment = ++inputs->assignments << INPUT_BITS | index;
    return (engine_assignment){.id = input->assignment, .input = index, .so_far = input->progress.tally};
}

static void assign_in_sequence(engine_inputs *inputs, input_state *input, uint32_t reader, uint64_t known_events) {
    engine_assignment assignment = assign(inputs, input);
    assignment.known_events = known_events;
    input->progress.next_index = input->block_count = input->split_bytes = 0;
    input->progress.is_split = false;
    if (reader == 0) { /* a pipe cannot be opened twice */
        engine_reader_assign(ENGINE_PART(inputs->rank, reader), &assignment, input->source);
    } else {
        io_source_close(input->source);
        engine_post(inputs->rank, reader, &engine_reader_part, READER_ASSIGN, &assignment, sizeof assignment);
    }
    input->source = NULL;
}

static void assign_split(engine_inputs *inputs, input_state *input) {
    engine_assignment assignment = assign(inputs, input);
    assignment.split_bytes = input->split_bytes;
    assignment.first_index = input->progress.next_index;
    engine_broadcast(inputs->rank, &engine_reader_part, READER_ASSIGN, &assignment, sizeof assignment);
}

static void open_next(engine_inputs *inputs) {
    engine_rank *rank = inputs->rank;
    const engine_config *config = rank->config;
    size_t index = inputs->opened++;
    input_state *input = &inputs->all[index];
    engine_progress *progress = &input->progress;
    input->options = engine_reader_options(config, index);
    if (inputs->log->self) *progress = inputs->log->progress(inputs->log->self, index);
    if (progress->ended && !input->options.follow) {
        inputs->ended++;
        return;
    }
    if (io_source_open(config->inputs[index], &input->options, &input->source, &rank->outcome.error)) {
        input->source = NULL;
        engine_sequencer_end(inputs->sequencer, false);
        return;
    }
    inputs->open_files += input->is_file = io_is_shared_file(config->inputs[index]);
    input->split_bytes = progress->events && !progress->is_split ? 0 : io_source_split_bytes(input->source);
    progress->ended = false;
    if (!input->split_bytes) {
        bool spread = config->concurrent && input->is_file && !config->live;
        progress->tally = (io_tally){0};
        assign_in_sequence(inputs, input, spread ? (uint32_t)(index % rank->net->ranks) : 0, progress->events);
        return;
    }
    if (!progress->is_split) progress->next_index = 0, progress->tally = (io_tally){0};
    progress->is_split = true;
    input->block_count = io_source_block_count(input->source, input->split_bytes);
    input->description = base_format("%s", io_source_description(input->source));
    assign_split(inputs, input);
}

/* Pipes must all be open, since any may be the one that their writer is waiting on. Files can wait for a descriptor. */
static bool may_open_next(const engine_inputs *inputs) {
    const engine_config *config = inputs->rank->config;
    if (inputs->opened == config->input_count || engine_sequencer_is_ending(inputs->sequencer)) return false;
    if (!config->concurrent) return inputs->opened == inputs->ended;
    return inputs->open_files < ENGINE_OPEN_FILES || config->reading.follow ||
           !io_is_shared_file(config->inputs[inputs->opened]);
}

static void move_on(engine_inputs *inputs) {
    const engine_config *config = inputs->rank->config;
    if (!inputs->started || inputs->prescanning || inputs->called_back) return;
    while (may_open_next(inputs)) open_next(inputs);
    if (engine_inputs_have_ended(inputs) && !config->hosted && (!config->live || inputs->finishing))
        engine_sequencer_end(inputs->sequencer, true);
}

void engine_inputs_start(engine_inputs *inputs) {
    inputs->started = true;
    inputs->prescan = engine_prescan_create(inputs->rank->config);
    inputs->prescanning = inputs->prescan;
    move_on(inputs);
}

void engine_inputs_finish(engine_inputs *inputs) {
    if (!inputs->finishing) engine_broadcast(inputs->rank, &engine_reader_part, READER_STOP_FOLLOWING, NULL, 0);
    inputs->finishing = true;
    move_on(inputs);
}

static const char *unfinished_file(const engine_inputs *inputs) {
    const engine_config *config = inputs->rank->config;
    for (size_t i = 0; i < config->input_count; i++)
        if (!inputs->all[i].progress.ended && !engine_reader_options(config, i).follow &&
            io_is_shared_file(config->inputs[i]))
            return config->inputs[i];
    return NULL;
}

/* A followed or live stream has no other end. Any other input, cut short, would pass for a whole graph. */
void engine_inputs_interrupt(engine_inputs *inputs) {
    engine_rank *rank = inputs->rank;
    const engine_config *config = rank->config;
    bool is_endless = config->reading.follow || config->live;
    const char *unfinished = unfinished_file(inputs);
    base_error error;
    if (is_endless && !(inputs->log->self && unfinished)) {
        engine_inputs_finish(inputs);
    } else if (!inputs->log->self) {
        engine_fail_with(rank, "interrupted");
    } else if (!engine_sequencer_is_ending(inputs->sequencer)) {
        base_fail(&error, REMO_FAILED, "interrupted before the end of %s; the same command goes on from there",
                  unfinished ? unfinished : "the input");
        if (is_endless)
            BASE_PUSH(rank->outcome.warnings, base_format("%s", error.message));
        else
            rank->outcome.error = error;
        engine_sequencer_end(inputs->sequencer, false);
    }
}

void engine_inputs_call_back(engine_inputs *inputs) {
    inputs->called_back = true;
    for (input_state *input = inputs->all; input < inputs->all + inputs->opened; input++) {
        if (!input->assignment || !input->split_bytes) continue;
        engine_broadcast(inputs->rank, &engine_reader_part, READER_CANCEL, &input->assignment,
                         sizeof input->assignment);
        input->assignment = 0;
    }
}

void engine_inputs_share_out(engine_inputs *inputs) {
    inputs->called_back = false;
    inputs->was_held_up = true;
    for (input_state *input = inputs->all; input < inputs->all + inputs->opened; input++)
        if (input->source) assign_split(inputs, input);
    move_on(inputs);
}

static void note_fault(engine_inputs *inputs, const input_state *input, const engine_claim *claim, const char *cause) {
    base_error *error = &inputs->rank->outcome.error;
    uint64_t line = input->progress.tally.lines + claim->fault_line;
    if (!claim->fault_line)
        base_fail(error, REMO_FAILED, "%s: %s", name_of(inputs, input), cause);
    else if (claim->counts_records)
        base_fail(error, REMO_FAILED, "%s: record %" PRIu64 ": %s", name_of(inputs, input), line, cause);
    else
        base_fail(error, REMO_FAILED, "%s:%" PRIu64 ": %s", name_of(inputs, input), line, cause);
}

static void warn(const engine_inputs *inputs, const input_state *input, const char *warning) {
    BASE_PUSH(inputs->rank->outcome.warnings, base_format("%s: %s", name_of(inputs, input), warning));
}

static void warn_of_times(engine_inputs *inputs, input_state *input, const engine_claim *claim) {
    const engine_stream_state *stream_state = engine_sequencer_stream_state(inputs->sequencer);
    bool come_too_late = stream_state->announced && !stream_state->timed && claim->contents.latest != IO_NO_TIME;
    if (input->warned_of_times || (!come_too_late && !claim->tally.unread_times)) return;
    input->warned_of_times = true;
    warn(inputs, input,
         come_too_late ? "its times are ignored, since the first events of the stream had none"
                       : "some times could not be read, so those events keep their place in the stream; say how they "
                         "are written with --time-format, or turn them off with --columns");
}

static void end_input(engine_inputs *inputs, input_state *input) {
    base_error shortfall, warning;
    if (input->source) {
        if (io_source_check_end(input->source, &input->progress.tally, &shortfall))
            base_fail(&inputs->rank->outcome.error, REMO_FAILED, "%s: %s", name_of(inputs, input), shortfall.message);
        if (io_source_warning(input->source, &input->progress.tally, &warning)) warn(inputs, input, warning.message);
        io_source_close(input->source);
        input->source = NULL;
    }
    input->progress.ended = !inputs->rank->outcome.error.status;
    input->assignment = 0;
    inputs->ended++;
    inputs->open_files -= input->is_file;
}

/* Takes note of the block in the input's progress; true if it is the last. */
static bool advance(engine_inputs *inputs, input_state *input, const engine_claim *claim) {
    engine_progress *progress = &input->progress;
    engine_tally_add(&progress->tally, &claim->tally);
    progress->digest = io_digest_join(progress->digest, claim->digest, claim->events_read);
    progress->events += claim->events_read;
    if (progress->tally.skipped > progress->skipped) {
        engine_sequencer_stream_state(inputs->sequencer)->skipped_lines += progress->tally.skipped - progress->skipped;
        progress->skipped = progress->tally.skipped;
    }
    bool ends = ++progress->next_index == input->block_count || claim->ends_input;
    if (ends && !claim->faulty) end_input(inputs, input);
    if (inputs->rank->outcome.error.status) progress->is_split = false; /* the next run must read this block again */
    return ends;
}

static void take_turn(engine_inputs *inputs, input_state *input, const engine_message *message) {
    engine_rank *rank = inputs->rank;
    engine_claim claim;
    memcpy(&claim, message->words, sizeof claim);
    if (claim.unsplittable) {
        engine_broadcast(rank, &engine_reader_part, READER_CANCEL, &input->assignment, sizeof input->assignment);
        io_source_resume(input->source, claim.index);
        assign_in_sequence(inputs, input, 0, 0);
        return;
    }
    const char *fault = (const char *)message->words + sizeof claim, *description = fault + strlen(fault) + 1,
               *warning = description + strlen(description) + 1;
    base_text encoded = {warning + strlen(warning) + 1, claim.encoded_bytes};
    if (*warning) warn(inputs, input, warning);
    if (*description) {
        free(input->description);
        input->description = base_format("%s", description);
    }
    /* Side by side, which input comes first is left to timing, so one that says nothing cannot follow the others. */
    if (claim.contents.direction == IO_DIRECTION_UNSAID && claim.contents.events && rank->config->concurrent)
        claim.contents.direction = IO_UNDIRECTED;
    base_error *error = &rank->outcome.error, refusal;
    if (engine_sequencer_check(inputs->sequencer, &claim.contents, &refusal)) {
        base_fail(error, REMO_FAILED, "%s %s", name_of(inputs, input), refusal.message);
        engine_sequencer_end(inputs->sequencer, false);
        return;
    }
    warn_of_times(inputs, input, &claim);
    if (claim.faulty) note_fault(inputs, input, &claim, fault);
    engine_stream_state *stream_state = engine_sequencer_stream_state(inputs->sequencer);
    uint64_t skipped_before = stream_state->skipped_lines;
    bool ends = advance(inputs, input, &claim);
    if (inputs->log->self && (claim.events_read || ends) &&
        inputs->log->add(inputs->log->self, encoded, (size_t)(input - inputs->all), &input->progress, error)) {
        stream_state->skipped_lines = skipped_before; /* the next run reads this block again */
        engine_sequencer_end(inputs->sequencer, false);
        return;
    }
    uint32_t cut = ends || claim.drained ? CUT_SETTLE : 0;
    if (engine_sequencer_may_end_at_once(inputs->sequencer) && (error->status || engine_inputs_have_ended(inputs)))
        cut = CUT_FINAL | (error->status ? CUT_FAILED : 0);
    engine_sequencer_grant(inputs->sequencer, message->peer, claim.ticket, &claim.contents, cut);
    if (error->status) engine_sequencer_end(inputs->sequencer, false);
    if (ends) move_on(inputs);
}

/* False if the claim has to wait. */
static bool try_claim(engine_inputs *inputs, const engine_message *message) {
    engine_claim claim;
    memcpy(&claim, message->words, sizeof claim);
    input_state *input = claim.assignment == ENGINE_FED ? NULL : input_of(inputs, claim.assignment);
    if (!input || claim.assignment == input->assignment) {
        if (input && claim.index != input->progress.next_index) return false;
        if (!engine_sequencer_takes_input(inputs->sequencer)) return !(inputs->was_held_up = true);
        if (input)
            take_turn(inputs, input, message);
        else
            engine_sequencer_grant(inputs->sequencer, message->peer, claim.ticket, &claim.contents, 0);
    }

    return true;
}

/* Each grant may make any other claim due. They stay in the order they came, which a host's blocks rely on. */
static bool try_waiting(engine_inputs *inputs) {
    size_t before = inputs->claims.count;
    for (size_t i = 0; i < inputs->claims.count;) {
        if (!try_claim(inputs, &inputs->claims.items[i++])) continue;
        free((void *)inputs->claims.items[i - 1].words);
        BASE_REMOVE(inputs->claims, i - 1, 1);
        i = 0;
    }
    return inputs->claims.count < before;
}

void engine_inputs_claim(engine_inputs *inputs, const engine_message *arrived) {
    if (try_claim(inputs, arrived)) {
        try_waiting(inputs);
        return;
    }
    engine_message kept = *arrived;
    kept.words = memcpy(base_resize(NULL, kept.length, sizeof(uint64_t)), kept.words, kept.length * sizeof(uint64_t));
    BASE_PUSH(inputs->claims, kept);
}

bool engine_inputs_step(engine_inputs *inputs) {
    if (inputs->prescanning && !engine_sequencer_is_ending(inputs->sequencer)) {
        inputs->prescanning = engine_prescan_step(inputs->prescan);
        move_on(inputs);
        return true;
    }
    if (!inputs->was_held_up || !engine_sequencer_takes_input(inputs->sequencer)) return false;
    inputs->was_held_up = false;
    return try_waiting(inputs);
}
