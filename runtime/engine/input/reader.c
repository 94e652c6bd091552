#include "engine/input/reader.h"

#include <stdio.h>

#include "engine/core/requirements.h"
#include "engine/input/router.h"
#include "engine/input/sequencer.h"

enum { BUSY_STEPS_PER_POLL = 64, FOLLOW_NANOSECONDS = 5000000 };

typedef struct reading {
    struct reading *next;
    engine_assignment assignment;
    io_options options;
    io_source *source; /* NULL once read to its end */
    uint64_t next_index, block_count;
    size_t ungranted;
    bool drained; /* the last claim held all that had arrived */
} reading;

/* A block on its way from the input to the router. One with a hub in it only marks a place among the turns. */
typedef struct pending_block {
    struct pending_block *next;
    io_block block;
    reading *from;
    engine_grant grant;
    graph_key hub;
    bool split;
} pending_block;

struct engine_reader {
    engine_rank *rank;
    engine_router *router;
    reading *readings; /* the next to be served comes first */
    reading fed;       /* stands for the host, as the source of its blocks */
    pending_block *claimed, *granted, **granted_end, *spare;
    bool routing, stops_following, paused;
    uint64_t tickets, busy_steps;
    BASE_VECTOR(uint64_t) turns_ahead; /* granted to this rank and not yet applied by it */
    BASE_VECTOR(int) descriptors;
    base_bytes claim;
};

static void init(void *self) {
    engine_reader *reader = self;
    reader->router = engine_router_create(reader->rank);
    reader->granted_end = &reader->granted;
}

static void free_pending_blocks(pending_block *list) {
    for (pending_block *next; list; list = next) {
        next = list->next;
        io_block_free(&list->block);
        free(list);
    }
}

static void stop_reading(reading *input) {
    if (input->source) io_source_close(input->source);
    input->source = NULL;
}

static void release(void *self) {
    engine_reader *reader = self;
    for (reading *input = reader->readings, *next; input; input = next) {
        next = input->next;
        stop_reading(input);
        free(input);
    }
    free_pending_blocks(reader->claimed);
    free_pending_blocks(reader->granted);
    free_pending_blocks(reader->spare);
    engine_router_destroy(reader->router);
    free(reader->turns_ahead.items);
    free(reader->descriptors.items);
    free(reader->claim.items);
}

io_options engine_reader_options(const engine_config *config, size_t input) {
    io_options options = config->reading;
    options.needs_weights = config->keeps_weights || config->programs->anything_reads_weights;
    options.expects_numbers =
        (options.keeps_properties || options.property_count) && !config->programs->anything_reads_weights;
    options.follow &= config->concurrent || input + 1 == config->input_count;
    return options;
}

void engine_reader_assign(engine_reader *reader, const engine_assignment *assignment, io_source *source) {
    engine_rank *rank = reader->rank;
    reading *input = base_alloc(1, sizeof *input);
    *input = (reading){.next = reader->readings,
                       .assignment = *assignment,
                       .source = source,
                       .drained = true,
                       .options = engine_reader_options(rank->config, assignment->input)};
    reader->readings = input;
    base_error error;
    if (!source && io_source_open(rank->config->inputs[assignment->input], &input->options, &input->source, &error)) {
        input->source = NULL;
        base_error on_this_rank;
        base_fail(&on_this_rank, error.status, "%s (on rank %u; every rank must see the file)", error.message,
                  rank->number);
        engine_fail(rank, &on_this_rank);
    } else if (assignment->split_bytes) {
        /* Each input starts on another rank, so that many small files are spread out too. */
        uint32_t ranks = rank->net->ranks, place = net_member_place(rank->net, rank->number);
        input->next_index = assignment->first_index + (place + ranks - assignment->input % ranks) % ranks;
        input->block_count = io_source_block_count(input->source, assignment->split_bytes);
        if (input->next_index >= input->block_count) stop_reading(input);
    }
}

static pending_block *new_pending_block(engine_reader *reader) {
    pending_block *taken = reader->spare;
    if (!taken) return base_alloc(1, sizeof *taken);
    reader->spare = taken->next;
    io_block_clear(&taken->block);
    *taken = (pending_block){.block = taken->block};
    return taken;
}

static void push(pending_block **list, pending_block *added) {
    added->next = *list;
    *list = added;
}

static pending_block *unlink_pending_block(pending_block **link) {
    pending_block *taken = *link;
    *link = taken->next;
    taken->next = NULL;
    return taken;
}

static void cancel(engine_reader *reader, uint64_t assignment) {
    for (reading *input = reader->readings; input; input = input->next)
        if (input->assignment.id == assignment) stop_reading(input);
    for (pending_block **link = &reader->claimed; *link;) {
        if ((*link)->from->assignment.id != assignment) {
            link = &(*link)->next;
            continue;
        }
        (*link)->from->ungranted--;
        push(&reader->spare, unlink_pending_block(link));
    }
}

static void line_up(engine_reader *reader, pending_block *next) {
    *reader->granted_end = next;
    reader->granted_end = &next->next;
}

static void take_grant(engine_reader *reader, const engine_grant *grant) {
    pending_block **link = &reader->claimed, *granted;
    if (grant->ticket) {
        while ((*link)->grant.ticket != grant->ticket) link = &(*link)->next;
        granted = unlink_pending_block(link);
        granted->from->ungranted--;
        BASE_PUSH(reader->turns_ahead, grant->turn);
    } else {
        granted = new_pending_block(reader);
    }
    granted->grant = *grant;
    line_up(reader, granted);
}

void engine_reader_pause(engine_reader *reader, bool paused) { reader->paused = paused; }

bool engine_reader_awaits_turns(const engine_reader *reader) {
    const pending_block *waiting = reader->claimed;
    while (waiting && waiting->split) waiting = waiting->next;
    return waiting;
}

static void follow_placement(void *self) {
    engine_reader *reader = self;
    engine_router_follow_placement(reader->router);
}

static void note_hub(engine_reader *reader, graph_key hub) {
    pending_block *marker = new_pending_block(reader);
    marker->hub = hub;
    line_up(reader, marker);
}

static void pass_over_known(reading *input, io_block *block) {
    size_t known = BASE_MIN(input->assignment.known_events, block->count);
    if (!known) return;
    input->assignment.known_events -= known;
    io_block_drop_first(block, known);
}

/* False if a pipe has nothing new. */
static bool read_in_sequence(const engine_reader *reader, reading *input, io_block *block, engine_claim *claim) {
    const engine_config *config = reader->rank->config;
    /* A last line with no end may yet grow, and the next run would not know it again. */
    bool ends_when_dry =
        reader->stops_following && (input->options.follow ? config->state_folder != NULL : config->live);
    if (reader->stops_following && input->options.follow && !ends_when_dry) io_source_stop_following(input->source);
    io_read result = io_source_read_next(input->source, block);
    engine_tally_add(&input->assignment.so_far, &block->tally);
    claim->drained = result == IO_READ_DRAINED;
    claim->ends_input = result == IO_READ_END || (claim->drained && ends_when_dry);
    pass_over_known(input, block);
    if (!claim->ends_input && claim->drained && input->drained && !block->count && !block->tally.lines &&
        !block->faulty)
        return false;
    input->drained = claim->drained;
    input->next_index++;
    return true;
}

static void send_claim(engine_reader *reader, const reading *input, const io_block *block, engine_claim *claim) {
    claim->contents = engine_contents_of(reader->rank->config, block);
    claim->tally = block->tally;
    claim->fault_line = block->faulty ? block->fault_line : 0;
    claim->counts_records = strcmp(io_source_unit(input->source), "record") == 0;

    base_error shortfall, warning;
    bool whole = claim->ends_input && !block->faulty;
    bool warns = whole && io_source_warning(input->source, &input->assignment.so_far, &warning);
    bool describes = !input->assignment.split_bytes && (claim->ends_input || input->options.follow);
    bool falls_short = whole && io_source_check_end(input->source, &input->assignment.so_far, &shortfall);
    claim->faulty = block->faulty || falls_short;
    const char *texts[] = {block->faulty ? block->fault
                           : falls_short ? shortfall.message
                                         : "",
                           describes ? io_source_description(input->source) : "", warns ? warning.message : ""};
    reader->claim.count = 0;
    base_bytes_add(&reader->claim, claim, sizeof *claim);
    for (size_t i = 0; i < BASE_COUNT(texts); i++) base_bytes_add(&reader->claim, texts[i], strlen(texts[i]) + 1);
    if (reader->rank->config->state_folder) {
        size_t before = reader->claim.count;
        io_block_encode(block, &reader->claim);
        claim->encoded_bytes = reader->claim.count - before;
        memcpy(reader->claim.items, claim, sizeof *claim);
    }
    engine_post(reader->rank, 0, &engine_sequencer_part, SEQUENCER_CLAIM, reader->claim.items, reader->claim.count);
}

/* Returns the ticket that the grant will bear. */
static uint64_t await_grant(engine_reader *reader, reading *from, pending_block *waiting) {
    waiting->from = from;
    from->ungranted++;
    push(&reader->claimed, waiting);
    return waiting->grant.ticket = ++reader->tickets;
}

uint64_t engine_reader_adopt(engine_reader *reader, io_block *block) {
    pending_block *fed = new_pending_block(reader);
    io_block empty = fed->block;
    fed->block = *block;
    *block = empty;
    return await_grant(reader, &reader->fed, fed);
}

void engine_reader_feed(engine_reader *reader, io_block *block) {
    engine_claim claim;
    memset(&claim, 0, sizeof claim);
    claim.assignment = ENGINE_FED;
    claim.contents = engine_contents_of(reader->rank->config, block);
    claim.ticket = engine_reader_adopt(reader, block);
    engine_post(reader->rank, 0, &engine_sequencer_part, SEQUENCER_CLAIM, &claim, sizeof claim);
}

/* An input is known again by its events as they are read, with those that one program set would skip and another not.
 */
static void check_block(const engine_rank *rank, const reading *input, io_block *block, engine_claim *claim) {
    bool skips = input->options.skip_bad;
    if (!skips) engine_requirements_enforce(rank->config, block, false);
    claim->events_read = block->count;
    if (rank->config->state_folder) claim->digest = io_block_digest(block, 0, 0, block->count);
    if (skips) engine_requirements_enforce(rank->config, block, true);
}

static bool read_block(engine_reader *reader, reading *input) {
    engine_rank *rank = reader->rank;
    pending_block *read = new_pending_block(reader);
    io_block *block = &read->block;
    engine_claim claim;
    memset(&claim, 0, sizeof claim); /* the padding travels too */
    claim.assignment = input->assignment.id;
    claim.index = input->next_index;
    if ((read->split = input->assignment.split_bytes)) {
        claim.unsplittable = !io_source_read_block(input->source, input->assignment.split_bytes, claim.index, block);
        input->next_index += rank->net->ranks;
    } else if (!read_in_sequence(reader, input, block, &claim)) {
        push(&reader->spare, read);
        return false;
    }
    check_block(rank, input, block, &claim);
    claim.ticket = await_grant(reader, input, read);
    send_claim(reader, input, block, &claim);
    if (block->faulty || claim.ends_input || claim.unsplittable ||
        (read->split && input->next_index >= input->block_count))
        stop_reading(input);
    return true;
}

static size_t turns_ahead(engine_reader *reader) {
    size_t applied = 0;
    while (applied < reader->turns_ahead.count && reader->turns_ahead.items[applied] < reader->rank->turn) applied++;
    BASE_REMOVE(reader->turns_ahead, 0, applied);
    return reader->turns_ahead.count;
}

static bool may_read(engine_reader *reader, bool idle) {
    return !reader->granted && turns_ahead(reader) < (idle ? ENGINE_BLOCKS_AHEAD_IDLE : ENGINE_BLOCKS_AHEAD_BUSY);
}

bool engine_reader_may_feed(engine_reader *reader) { return !reader->fed.ungranted && may_read(reader, false); }

static bool is_open(const reading *input) { return input->source && input->ungranted < ENGINE_UNGRANTED_BLOCKS; }

static bool read_any(engine_reader *reader, bool idle) {
    bool polls = idle || ++reader->busy_steps % BUSY_STEPS_PER_POLL == 0;
    for (reading **link = &reader->readings, *input; (input = *link);) {
        if (!input->source && !input->ungranted) {
            *link = input->next;
            free(input);
        } else if (is_open(input) && (polls || input->assignment.split_bytes || !input->drained) &&
                   read_block(reader, input)) {
            for (*link = input->next; *link;) link = &(*link)->next; /* to the back, so that each has its turn */
            *link = input;
            input->next = NULL;
            return true;
        } else {
            link = &input->next;
        }
    }
    return false;
}

static bool route(engine_reader *reader) {
    pending_block *first = reader->granted;
    if (first->hub) {
        engine_router_note_hub(reader->router, first->hub);
    } else {
        bool began = !reader->routing;
        if (began) engine_router_begin(reader->router, &first->block, &first->grant, first->split);
        engine_routing progress = engine_router_step(reader->router);
        reader->routing = progress != ENGINE_ROUTED;
        if (reader->routing) return began || progress == ENGINE_ROUTING;
    }
    push(&reader->spare, unlink_pending_block(&reader->granted));
    if (!reader->granted) reader->granted_end = &reader->granted;
    return true;
}

bool engine_reader_step(engine_reader *reader, bool idle) {
    if (reader->granted) return route(reader);
    return reader->readings && !reader->paused && may_read(reader, idle) && read_any(reader, idle);
}

const int *engine_reader_descriptors(engine_reader *reader, size_t *count, uint64_t *nanoseconds) {
    reader->descriptors.count = 0;
    for (const reading *input = !reader->paused && may_read(reader, true) ? reader->readings : NULL; input;
         input = input->next) {
        if (!is_open(input)) continue;
        int descriptor = io_source_descriptor(input->source);
        if (descriptor >= 0)
            BASE_PUSH(reader->descriptors, descriptor);
        else
            *nanoseconds = BASE_MIN(*nanoseconds, FOLLOW_NANOSECONDS);
    }
    *count = reader->descriptors.count;
    return reader->descriptors.items;
}

void engine_reader_copy_events(engine_reader *reader, uint32_t tag) { engine_router_copy_events(reader->router, tag); }

static void hear(void *self, const engine_message *message) {
    engine_reader *reader = self;
    union {
        engine_assignment assignment;
        engine_grant grant;
    } body;
    switch (message->kind) {
    case READER_ASSIGN:
        engine_reader_assign(reader, memcpy(&body, message->words, sizeof body.assignment), NULL);
        break;
    case READER_CANCEL: cancel(reader, message->words[0]); break;
    case READER_GRANT: take_grant(reader, memcpy(&body, message->words, sizeof body.grant)); break;
    case READER_HUB: note_hub(reader, message->words[0]); break;
    default: reader->stops_following = true;
    }
}

const engine_part engine_reader_part = {
    .size = sizeof(engine_reader),
    .init = init,
    .release = release,
    .hear = hear,
    .on[ON_RANKS_CHANGED] = follow_placement,
};
