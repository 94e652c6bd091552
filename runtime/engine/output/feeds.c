#include "engine/output/feeds.h"

#include <inttypes.h>
#include <unistd.h>

#include "engine/core/rank.h"
#include "engine/core/solver.h"
#include "io/output/outfile.h"

enum { ALERTS = ENGINE_ALERTS, CHANGES = ENGINE_CHANGES, TIMELINE = ENGINE_FEEDS, FEEDS };
static const char NUMBER_KEY[] = ",\"seq\":";

struct engine_feeds {
    engine_rank *rank;
    io_outfile *files[FEEDS];
    base_bytes unwritten[FEEDS];
    uint64_t settled_events;

    engine_lines gathered[ENGINE_FEEDS]; /* numbered lines wait here for the end of their cut */
    uint64_t last_number[ENGINE_FEEDS], delivered[ENGINE_FEEDS], found_in_file[ENGINE_FEEDS];
    engine_listener listener;
};

static void add_to_timeline(engine_feeds *feeds, uint64_t events) {
    static const char *const columns[] = {"events", "nanoseconds"};
    io_cell cells[] = {{.kind = IO_CELL_U64, .u64 = events},
                       {.kind = IO_CELL_U64, .u64 = net_nanoseconds(feeds->rank->net)}};
    if (!events) io_row_write_header(&feeds->unwritten[TIMELINE], IO_TSV, columns, BASE_COUNT(columns));
    io_row_write(&feeds->unwritten[TIMELINE], IO_TSV, columns, cells, BASE_COUNT(columns));
    feeds->settled_events = events;
}

static remo_status resume(engine_feeds *feeds, size_t feed, const char *path, base_error *error) {
    base_bytes tail = {0};
    remo_status status = io_outfile_resume_feed(path, &feeds->files[feed], &tail, error);
    base_bytes_add(&tail, "", 1);
    for (const char *key = tail.items; (key = strstr(key, NUMBER_KEY));)
        feeds->found_in_file[feed] = strtoull(key += strlen(NUMBER_KEY), NULL, 10);
    free(tail.items);
    return status;
}

void engine_feeds_open(engine_feeds *feeds, bool resumes) {
    engine_rank *rank = feeds->rank;
    const engine_config *config = rank->config;
    const char *paths[FEEDS] = {config->alerts_path, config->changes_path, config->timeline_path};
    base_error error;
    for (size_t i = 0; i < FEEDS && !rank->halted; i++) {
        if (paths[i] && strcmp(paths[i], "-") == 0)
            feeds->files[i] = io_outfile_of_descriptor(config->output_descriptor, "standard output");
        else if (paths[i] && (resumes && i != TIMELINE ? resume(feeds, i, paths[i], &error)
                                                       : io_outfile_create_feed(paths[i], &feeds->files[i], &error)))
            engine_fail(rank, &error);
    }
    if (!config->alerts_path) feeds->files[ALERTS] = io_outfile_of_descriptor(STDERR_FILENO, "standard error");
    if (feeds->files[TIMELINE]) add_to_timeline(feeds, 0);
}

static void release(void *self) {
    engine_feeds *feeds = self;
    for (size_t i = 0; i < FEEDS; i++) {
        base_error ignored; /* every write has been checked */
        if (feeds->files[i]) io_outfile_commit(feeds->files[i], &ignored);
        free(feeds->unwritten[i].items);
    }
    for (size_t i = 0; i < ENGINE_FEEDS; i++) free(feeds->gathered[i].text.items);
}

static void call_back(const engine_config *config, const uint64_t *words) {
    engine_alert alert = {.events = words[0], .raised = words[1], .trigger = (const char *)(words + 2)};
    alert.vertex = alert.trigger + strlen(alert.trigger) + 1;
    alert.value = alert.vertex + strlen(alert.vertex) + 1;
    config->on_alert(&alert, config->context);
}

static void gather(engine_feeds *feeds, engine_feed feed, base_text line) {
    engine_lines *lines = &feeds->gathered[feed];
    if (!lines->text.count) lines->first_number = feeds->last_number[feed] + 1;
    base_bytes_add(&lines->text, line.bytes, line.length - strlen("}\n"));
    base_bytes_printf(&lines->text, "%s%" PRIu64 "}\n", NUMBER_KEY, ++feeds->last_number[feed]);
}

static void hear(void *self, const engine_message *message) {
    engine_feeds *feeds = self;
    const engine_config *config = feeds->rank->config;
    engine_feed feed = message->kind;
    for (const uint64_t *record = message->words; record < message->words + message->length;
         record += engine_text_words(*record)) {
        base_text line = engine_text_read(record);
        if (feed == ENGINE_ALERTS && config->on_alert)
            call_back(config, record + 1);
        else if (engine_is_reconfigurable(config))
            gather(feeds, feed, line);
        else
            base_bytes_add(&feeds->unwritten[feed], line.bytes, line.length);
    }
}

engine_lines *engine_feeds_gathered(engine_feeds *feeds) { return feeds->gathered; }
uint64_t engine_feeds_last_number(const engine_feeds *feeds, engine_feed feed) { return feeds->last_number[feed]; }
uint64_t engine_feeds_delivered(const engine_feeds *feeds, engine_feed feed) { return feeds->delivered[feed]; }
void engine_feeds_listen(engine_feeds *feeds, const engine_listener *listener) { feeds->listener = *listener; }

void engine_feeds_go_on_from(engine_feeds *feeds, engine_feed feed, uint64_t last_number, uint64_t delivered) {
    uint64_t found = feeds->found_in_file[feed];
    feeds->last_number[feed] = last_number;
    feeds->delivered[feed] = found && found <= last_number ? found : delivered;
}

void engine_feeds_deliver(engine_feeds *feeds, engine_feed feed, uint64_t number, base_text lines) {
    if (!lines.length) return;
    for (const char *line = lines.bytes, *end = line + lines.length, *next; line < end; line = next, number++) {
        next = (const char *)memchr(line, '\n', (size_t)(end - line)) + 1;
        if (feeds->listener.line)
            feeds->listener.line(feeds->listener.context, feed, number, (base_text){line, (size_t)(next - 1 - line)});
        if (number <= feeds->delivered[feed]) continue;
        feeds->delivered[feed] = number;
        if (feeds->files[feed]) base_bytes_add(&feeds->unwritten[feed], line, (size_t)(next - line));
    }
    engine_feeds_flush(feeds, false);
}

/* A solver may leave a cut inexact that nobody wants. */
static void note_settled(void *self) {
    engine_feeds *feeds = self;
    const engine_rank *rank = feeds->rank;
    if (feeds->files[TIMELINE] && rank->position != feeds->settled_events &&
        (!engine_has_solvers(rank) || engine_cut_is_wanted(rank)))
        add_to_timeline(feeds, rank->position);
}

void engine_feeds_flush(engine_feeds *feeds, bool all) {
    for (size_t i = 0; i < FEEDS; i++) {
        base_bytes *unwritten = &feeds->unwritten[i];
        if (!unwritten->count || (i == TIMELINE && !all && unwritten->count < ENGINE_WRITE_BYTES)) continue;
        base_error error;
        if (io_outfile_write(feeds->files[i], unwritten->items, unwritten->count, &error))
            engine_fail(feeds->rank, &error);
        else if (feeds->rank->config->only_descriptor && io_outfile_reader_gone(feeds->files[i]))
            engine_fail(feeds->rank, &(base_error){.status = REMO_OK});
        unwritten->count = 0;
    }
}

static void open_at_once(void *self) {
    engine_feeds *feeds = self;
    if (!feeds->rank->config->state_folder) engine_feeds_open(feeds, false);
}

/* Under --state, the journal takes the lines instead. */
static void deliver_gathered(void *self) {
    engine_feeds *feeds = self;
    for (engine_feed feed = 0; feed < ENGINE_FEEDS && !feeds->rank->config->state_folder; feed++) {
        engine_lines *lines = &feeds->gathered[feed];
        engine_feeds_deliver(feeds, feed, lines->first_number, base_text_of(&lines->text));
        lines->text.count = 0;
    }
}

static bool step(void *feeds) { return engine_feeds_flush(feeds, false), false; }
static uint64_t before_sleep(void *feeds) { return engine_feeds_flush(feeds, true), UINT64_MAX; }

const engine_part engine_feeds_part = {
    .size = sizeof(engine_feeds),
    .release = release,
    .hear = hear,
    .step[STEP_ALWAYS] = step,
    .before_sleep = before_sleep,
    .on[ON_CREATED] = open_at_once,
    .on[ON_SETTLED] = note_settled,
    .on[ON_DELIVERED] = deliver_gathered,
};
