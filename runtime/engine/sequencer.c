#include "engine/sequencer.h"

#include <inttypes.h>
#include <sys/stat.h>

#include "engine/reader.h"

typedef struct {
    io_options options;
    io_source *source;   /* kept here only while the input is split */
    uint64_t assignment; /* 0 unless the input is being read */
    uint64_t next_index, block_count;
    io_tally tally;
    char *description;
    bool is_file;
} input_state;

struct engine_sequencer {
    engine_rank *rank;
    input_state *inputs;
    size_t opened, ended, open_files;
    BASE_VECTOR(net_message *) claims; /* that came before their turn */
    uint64_t turn, position;
    io_direction direction;
    bool stops_following, announced, over;
    graph_key hubs[GRAPH_MAX_HUBS];
    size_t hub_count;
    uint32_t gathered, gathering_cut; /* ranks, and what they asked for */
    uint64_t snapshot_due, snapshot_position;
};

/* An input is assigned at most twice: split, then in sequence. */
static uint64_t assignment_id(size_t input, bool split) { return 2 * (uint64_t)input + 2 + split; }
static size_t input_of(uint64_t assignment) { return assignment / 2 - 1; }

engine_sequencer *engine_sequencer_create(engine_rank *rank) {
    engine_sequencer *sequencer = base_alloc(1, sizeof *sequencer);
    sequencer->rank = rank;
    sequencer->inputs = base_alloc(rank->config->input_count, sizeof *sequencer->inputs);
    sequencer->direction = rank->config->direction;
    return sequencer;
}

void engine_sequencer_destroy(engine_sequencer *sequencer) {
    for (size_t i = 0; i < sequencer->opened; i++) {
        if (sequencer->inputs[i].source) io_source_close(sequencer->inputs[i].source);
        free(sequencer->inputs[i].description);
    }
    for (size_t i = 0; i < sequencer->claims.count; i++) net_message_free(sequencer->claims.items[i]);
    free(sequencer->claims.items);
    free(sequencer->inputs);
    free(sequencer);
}

static void broadcast(const engine_sequencer *sequencer, uint64_t kind, const void *bytes, size_t length) {
    net_port *net = sequencer->rank->net;
    for (uint32_t peer = 0; peer < net->ranks; peer++) net_post(net, NET_CONTROL, peer, kind, bytes, length);
}

static void sum_up(engine_sequencer *sequencer) {
    engine_outcome *outcome = &sequencer->rank->outcome;
    outcome->events = sequencer->position;
    outcome->hubs = sequencer->hub_count;
    outcome->directed = sequencer->direction == IO_DIRECTED;
    for (input_state *input = sequencer->inputs; input < sequencer->inputs + sequencer->opened; input++) {
        outcome->skipped_lines += input->tally.skipped;
        bool known = !input->description;
        for (size_t i = 0; i < outcome->descriptions.count && !known; i++)
            known = strcmp(outcome->descriptions.items[i], input->description) == 0;
        if (!known) BASE_PUSH(outcome->descriptions, base_format("%s", input->description));
    }
}

static void grant(engine_sequencer *sequencer, uint32_t reader, engine_grant turn, uint64_t events) {
    if (events && sequencer->direction == IO_DIRECTION_UNSAID) sequencer->direction = IO_UNDIRECTED;
    turn.turn = sequencer->turn++;
    turn.position = sequencer->position;
    turn.directed = sequencer->direction == IO_DIRECTED;
    turn.announces = events && !sequencer->announced;
    sequencer->announced |= turn.announces;
    sequencer->position += events;
    net_post(sequencer->rank->net, NET_CONTROL, reader, CONTROL_GRANT, &turn, sizeof turn);
    if (!(turn.cut & CUT_FINAL)) return;
    sequencer->over = true;
    sum_up(sequencer);
}

/* What came before a fault is still applied, so that its snapshots and alerts are not lost. */
static void end_stream(engine_sequencer *sequencer) {
    if (sequencer->over) return;
    grant(sequencer, 0, (engine_grant){.cut = CUT_FINAL | (sequencer->rank->outcome.error.status ? CUT_FAILED : 0)}, 0);
}

void engine_sequencer_end_stream(engine_sequencer *sequencer) {
    if (!sequencer->stops_following) broadcast(sequencer, CONTROL_STOP_FOLLOWING, NULL, 0);
    sequencer->stops_following = true;
}

static bool any_rank_can_open(const char *path) {
    struct stat status;
    return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static void assign_in_sequence(engine_sequencer *sequencer, size_t index, uint32_t reader) {
    input_state *input = &sequencer->inputs[index];
    engine_assignment assignment = {.id = assignment_id(index, false), .input = index, .so_far = input->tally};
    input->assignment = assignment.id;
    input->next_index = input->block_count = 0;
    if (reader == 0) { /* a pipe cannot be opened twice */
        engine_reader_assign(sequencer->rank->reader, &assignment, input->source);
    } else {
        io_source_close(input->source);
        net_post(sequencer->rank->net, NET_CONTROL, reader, CONTROL_ASSIGN, &assignment, sizeof assignment);
    }
    input->source = NULL;
}

static void open_next(engine_sequencer *sequencer) {
    engine_rank *rank = sequencer->rank;
    size_t index = sequencer->opened++;
    input_state *input = &sequencer->inputs[index];
    const char *path = rank->config->inputs[index];
    input->options = engine_reader_options(rank->config, index);
    if (io_source_open(path, &input->options, &input->source, &rank->outcome.error)) {
        input->source = NULL;
        end_stream(sequencer);
        return;
    }
    sequencer->open_files += input->is_file = any_rank_can_open(path);
    uint64_t split_bytes = io_source_split_bytes(input->source);
    if (!split_bytes) {
        bool spread = rank->config->concurrent && input->is_file;
        assign_in_sequence(sequencer, index, spread ? (uint32_t)(index % rank->net->ranks) : 0);
        return;
    }
    input->assignment = assignment_id(index, true);
    input->block_count = io_source_block_count(input->source, split_bytes);
    input->description = base_format("%s", io_source_description(input->source));
    engine_assignment assignment = {.id = input->assignment, .input = index, .split_bytes = split_bytes};
    broadcast(sequencer, CONTROL_ASSIGN, &assignment, sizeof assignment);
}

/* Pipes must all be open, since any may be the one that their writer is waiting on. Files can wait for a descriptor. */
static bool may_open_next(const engine_sequencer *sequencer) {
    const engine_config *config = sequencer->rank->config;
    if (!config->concurrent) return sequencer->opened == sequencer->ended;
    return sequencer->open_files < ENGINE_OPEN_FILES || config->reading.follow ||
           !any_rank_can_open(config->inputs[sequencer->opened]);
}

static void move_on(engine_sequencer *sequencer) {
    const engine_config *config = sequencer->rank->config;
    while (!sequencer->over && sequencer->opened < config->input_count && may_open_next(sequencer))
        open_next(sequencer);
    if (sequencer->over || sequencer->ended < config->input_count) return;
    if (!config->hosted) {
        end_stream(sequencer);
    } else if (sequencer->gathered == sequencer->rank->net->ranks) {
        sequencer->gathered = 0;
        grant(sequencer, 0, (engine_grant){.cut = sequencer->gathering_cut}, 0);
    }
}

void engine_sequencer_gather(engine_sequencer *sequencer, uint32_t cut) {
    if (sequencer->gathered++ && cut != sequencer->gathering_cut && !sequencer->over) {
        base_fail(&sequencer->rank->outcome.error, REMO_FAILED, "the ranks made different collective calls");
        end_stream(sequencer);
    }
    sequencer->gathering_cut = cut;
    move_on(sequencer);
}

void engine_sequencer_start(engine_sequencer *sequencer) {
    sequencer->snapshot_due = sequencer->rank->started + sequencer->rank->config->snapshot_nanoseconds;
    move_on(sequencer);
}

static const char *name_of(const engine_sequencer *sequencer, const input_state *input) {
    const char *path = sequencer->rank->config->inputs[input - sequencer->inputs];
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

static void note_fault(engine_sequencer *sequencer, const input_state *input, const engine_claim *claim,
                       const char *cause) {
    base_error *error = &sequencer->rank->outcome.error;
    uint64_t line = input->tally.lines + claim->fault_line;
    if (!claim->fault_line)
        base_fail(error, REMO_FAILED, "%s: %s", name_of(sequencer, input), cause);
    else if (claim->counts_records)
        base_fail(error, REMO_FAILED, "%s: record %" PRIu64 ": %s", name_of(sequencer, input), line, cause);
    else
        base_fail(error, REMO_FAILED, "%s:%" PRIu64 ": %s", name_of(sequencer, input), line, cause);
}

static bool agrees_on_direction(engine_sequencer *sequencer, const input_state *input, const engine_claim *claim) {
    /* Side by side, which input comes first is left to timing, so one that says nothing cannot follow the others. */
    bool defaults = claim->direction == IO_DIRECTION_UNSAID && claim->events && sequencer->rank->config->concurrent;
    io_direction declared = defaults ? IO_UNDIRECTED : claim->direction;
    if (declared == IO_DIRECTION_UNSAID || sequencer->rank->config->direction != IO_DIRECTION_UNSAID) return true;
    if (sequencer->direction == IO_DIRECTION_UNSAID) sequencer->direction = declared;
    if (sequencer->direction == declared) return true;
    base_fail(&sequencer->rank->outcome.error, REMO_FAILED,
              "%s is %s, but another input is not; choose with --directed or --undirected", name_of(sequencer, input),
              declared == IO_DIRECTED ? "directed" : "undirected");
    return false;
}

static void end_input(engine_sequencer *sequencer, input_state *input) {
    engine_outcome *outcome = &sequencer->rank->outcome;
    base_error warning;
    if (input->source) {
        base_error shortfall;
        if (io_source_check_end(input->source, &input->tally, &shortfall))
            base_fail(&outcome->error, REMO_FAILED, "%s: %s", name_of(sequencer, input), shortfall.message);
        if (io_source_warning(input->source, &input->tally, &warning))
            BASE_PUSH(outcome->warnings, base_format("%s: %s", name_of(sequencer, input), warning.message));
        io_source_close(input->source);
        input->source = NULL;
    }
    input->assignment = 0;
    sequencer->ended++;
    sequencer->open_files -= input->is_file;
}

static void take_turn(engine_sequencer *sequencer, input_state *input, const net_message *message) {
    engine_claim claim;
    memcpy(&claim, message->words, sizeof claim);
    const char *fault = (const char *)message->words + sizeof claim, *description = fault + strlen(fault) + 1;
    if (claim.unsplittable) {
        broadcast(sequencer, CONTROL_CANCEL, &input->assignment, sizeof input->assignment);
        io_source_resume(input->source, claim.index);
        assign_in_sequence(sequencer, (size_t)(input - sequencer->inputs), 0);
        return;
    }
    const char *warning = description + strlen(description) + 1;
    if (*warning)
        BASE_PUSH(sequencer->rank->outcome.warnings, base_format("%s: %s", name_of(sequencer, input), warning));
    if (*description) {
        free(input->description);
        input->description = base_format("%s", description);
    }
    if (!agrees_on_direction(sequencer, input, &claim)) {
        end_stream(sequencer);
        return;
    }
    if (claim.faulty) note_fault(sequencer, input, &claim, fault);
    engine_tally_add(&input->tally, &claim.tally);
    bool ends = ++input->next_index == input->block_count || claim.ends_input;
    if (ends && !claim.faulty) end_input(sequencer, input);

    bool failed = sequencer->rank->outcome.error.status,
         last = sequencer->ended == sequencer->rank->config->input_count && !sequencer->rank->config->hosted;
    uint32_t cut = failed ? CUT_FINAL | CUT_FAILED : last ? CUT_FINAL : ends || claim.drained ? CUT_SETTLE : 0;
    grant(sequencer, message->header.source, (engine_grant){.ticket = claim.ticket, .cut = cut}, claim.events);
    if (ends) move_on(sequencer);
}

void engine_sequencer_claim(engine_sequencer *sequencer, net_message *arrived) {
    engine_claim fed;
    memcpy(&fed, arrived->words, sizeof fed);
    if (fed.assignment == ENGINE_FED) {
        if (!sequencer->over)
            grant(sequencer, arrived->header.source, (engine_grant){.ticket = fed.ticket}, fed.events);
        net_release(sequencer->rank->net, arrived);
        return;
    }
    BASE_PUSH(sequencer->claims, arrived);
    /* Only the new claim can be due; each grant may then make any other one so. */
    for (size_t i = sequencer->claims.count; i-- && !sequencer->over;) {
        net_message *message = sequencer->claims.items[i];
        engine_claim claim;
        memcpy(&claim, message->words, sizeof claim);
        input_state *input = &sequencer->inputs[input_of(claim.assignment)];
        bool stale = claim.assignment != input->assignment;
        if (!stale && claim.index != input->next_index) {
            if (message == arrived) return;
            continue;
        }
        sequencer->claims.items[i] = sequencer->claims.items[--sequencer->claims.count];
        if (!stale) take_turn(sequencer, input, message);
        net_release(sequencer->rank->net, message);
        arrived = NULL;
        i = sequencer->claims.count;
    }
}

void engine_sequencer_nominate(engine_sequencer *sequencer, graph_key hub) {
    if (sequencer->over || sequencer->hub_count == GRAPH_MAX_HUBS) return;
    for (size_t i = 0; i < sequencer->hub_count; i++)
        if (sequencer->hubs[i] == hub) return;
    sequencer->hubs[sequencer->hub_count++] = hub;
    grant(sequencer, 0, (engine_grant){.promoted = hub, .cut = CUT_SETTLE}, 0);
    broadcast(sequencer, CONTROL_HUB, &hub, sizeof hub);
}

uint64_t engine_sequencer_tick(engine_sequencer *sequencer) {
    uint64_t interval = sequencer->rank->config->snapshot_nanoseconds;
    if (!interval || sequencer->over) return UINT64_MAX;
    uint64_t now = net_nanoseconds(sequencer->rank->net);
    if (now < sequencer->snapshot_due) return sequencer->snapshot_due - now;
    sequencer->snapshot_due = now + interval - (now - sequencer->snapshot_due) % interval;
    if (sequencer->position != sequencer->snapshot_position)
        grant(sequencer, 0, (engine_grant){.cut = CUT_SNAPSHOT}, 0);
    sequencer->snapshot_position = sequencer->position;
    return 0;
}
