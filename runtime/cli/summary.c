#include "cli/summary.h"

#include <inttypes.h>
#include <stdio.h>

#include "engine/output/stats.h"

static double rate_of(uint64_t events, double seconds) { return seconds > 0 ? (double)events / seconds : 0; }

static void add_count(base_bytes *line, const char *before, uint64_t count, const char *one, const char *several) {
    base_bytes_printf(line, "%s%" PRIu64 " %s", before, count, count == 1 ? one : several);
}

static void add_time(base_bytes *line, uint64_t events, double seconds) {
    enum { TOO_FEW_FOR_A_RATE = 10000 };
    base_bytes_printf(line, " in %.3f s", seconds);
    if (events >= TOO_FEW_FOR_A_RATE) base_bytes_printf(line, " (%.3g M/s)", rate_of(events, seconds) * 1e-6);
}

void cli_summary_print_progress(uint64_t events, double seconds) {
    base_bytes line = {0};
    add_count(&line, "", events, "event so far", "events so far");
    add_time(&line, events, seconds);
    fprintf(stderr, "remo: %s\n", line.items);
    free(line.items);
}

void cli_summary_write(const engine_outcome *outcome, const engine_config *config, base_bytes *lines) {
    const engine_totals *totals = &outcome->totals;
    base_bytes line = {0};
    add_count(&line, "", outcome->events, "event", "events");
    if (outcome->resumed_events)
        base_bytes_printf(&line, ", %" PRIu64 " of them from %s,", outcome->resumed_events, config->state_folder);
    add_time(&line, config->live ? 0 : outcome->events - outcome->resumed_events, outcome->total_seconds);
    add_count(&line, " on ", outcome->ranks, "rank", "ranks");
    add_count(&line, ": ", totals->vertices, "vertex", "vertices");
    add_count(&line, ", ", totals->edges, outcome->directed ? "directed edge" : "undirected edge",
              outcome->directed ? "directed edges" : "undirected edges");
    if (totals->absent_removals)
        add_count(&line, ", ", totals->absent_removals, "removal of what was absent", "removals of what was absent");
    if (outcome->skipped_lines) add_count(&line, ", ", outcome->skipped_lines, "bad line skipped", "bad lines skipped");
    if (outcome->late_events) add_count(&line, ", ", outcome->late_events, "late event", "late events");
    if (outcome->snapshots.count) add_count(&line, ", ", outcome->snapshots.count, "snapshot", "snapshots");
    if (config->verify && !outcome->error.status) base_bytes_printf(&line, ", verified");
    if (outcome->aggregates_in_brief) base_bytes_printf(&line, "; %s", outcome->aggregates_in_brief);
    for (size_t i = 0; i < outcome->descriptions.count; i++)
        base_bytes_printf(&line, "; %sread as %s", i ? "and " : "", outcome->descriptions.items[i]);
    base_bytes_printf(lines, "remo: %s\n", line.items);
    free(line.items);
}

io_outfile *cli_summary_open_stats(engine_rank *engine, const char *path, const engine_config *config) {
    io_outfile *file = NULL;
    base_error error;
    if (path && strcmp(path, "-") == 0) return io_outfile_of_descriptor(config->output_descriptor, "standard output");
    if (path && io_outfile_create(path, &file, &error)) engine_fail(engine, &error);
    return file;
}

remo_status cli_summary_write_stats(io_outfile *file, const engine_outcome *outcome, base_error *error) {
    if (!file || !outcome->complete) {
        io_outfile_discard(file);
        return REMO_OK;
    }
    base_bytes json = {0};
    engine_stats_write(outcome, &json);
    remo_status status = io_outfile_write(file, json.items, json.count, error);
    free(json.items);
    if (!status) return io_outfile_commit(file, error);
    io_outfile_discard(file);
    return status;
}
