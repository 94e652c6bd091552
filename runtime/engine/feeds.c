#include "engine/feeds.h"

#include <unistd.h>

#include "io/outfile.h"

enum { ALERTS, CHANGES, TIMELINE, FEEDS };

struct engine_feeds {
    engine_rank *rank;
    io_outfile *files[FEEDS];
    base_bytes unwritten[FEEDS];
    uint64_t settled_events;
};

static void add_to_timeline(engine_feeds *feeds, uint64_t events) {
    static const char *const columns[] = {"events", "nanoseconds"};
    io_cell cells[] = {{.kind = IO_CELL_U64, .u64 = events},
                       {.kind = IO_CELL_U64, .u64 = net_nanoseconds(feeds->rank->net)}};
    if (!events) io_row_write_header(&feeds->unwritten[TIMELINE], IO_TSV, columns, BASE_COUNT(columns));
    io_row_write(&feeds->unwritten[TIMELINE], IO_TSV, columns, cells, BASE_COUNT(columns));
    feeds->settled_events = events;
}

engine_feeds *engine_feeds_create(engine_rank *rank) {
    const engine_config *config = rank->config;
    engine_feeds *feeds = base_alloc(1, sizeof *feeds);
    feeds->rank = rank;
    const char *paths[FEEDS] = {config->alerts_path, config->changes_path, config->timeline_path};
    base_error error;
    for (size_t i = 0; i < FEEDS && !rank->halted; i++) {
        if (paths[i] && strcmp(paths[i], "-") == 0)
            feeds->files[i] = io_outfile_of_descriptor(config->output_descriptor, "standard output");
        else if (paths[i] && io_outfile_create_feed(paths[i], &feeds->files[i], &error))
            engine_fail(rank, &error);
    }
    if (!config->alerts_path) feeds->files[ALERTS] = io_outfile_of_descriptor(STDERR_FILENO, "standard error");
    if (feeds->files[TIMELINE]) add_to_timeline(feeds, 0);
    return feeds;
}

void engine_feeds_destroy(engine_feeds *feeds) {
    for (size_t i = 0; i < FEEDS; i++) {
        base_error ignored; /* every write has been checked */
        if (feeds->files[i]) io_outfile_commit(feeds->files[i], &ignored);
        free(feeds->unwritten[i].items);
    }
    free(feeds);
}

static void call_back(const engine_config *config, const uint64_t *words) {
    engine_alert alert = {.events = words[0], .raised = words[1], .trigger = (const char *)(words + 2)};
    alert.vertex = alert.trigger + strlen(alert.trigger) + 1;
    alert.value = alert.vertex + strlen(alert.vertex) + 1;
    config->on_alert(&alert, config->context);
}

void engine_feeds_hear(engine_feeds *feeds, const net_run *run) {
    const engine_config *config = feeds->rank->config;
    base_bytes *unwritten = &feeds->unwritten[run->tag == WORK_ALERTS ? ALERTS : CHANGES];
    for (const uint64_t *record = run->words; record < run->words + run->length; record += engine_text_words(*record)) {
        base_text line = engine_text_read(record);
        if (run->tag == WORK_ALERTS && config->on_alert)
            call_back(config, record + 1);
        else
            base_bytes_add(unwritten, line.bytes, line.length);
    }
}

void engine_feeds_note_settled(engine_feeds *feeds, uint64_t events) {
    if (feeds->files[TIMELINE] && events != feeds->settled_events) add_to_timeline(feeds, events);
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
