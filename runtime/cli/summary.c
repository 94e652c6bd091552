#include "cli/summary.h"

#include <inttypes.h>
#include <stdio.h>

#include <jansson.h>

static double rate_of(uint64_t events, double seconds) { return seconds > 0 ? (double)events / seconds : 0; }

static void add_count(base_bytes *line, const char *before, uint64_t count, const char *one, const char *several) {
    base_bytes_printf(line, "%s%" PRIu64 " %s", before, count, count == 1 ? one : several);
}

static void add_time(base_bytes *line, uint64_t events, double seconds) {
    enum { TOO_FEW_FOR_A_RATE = 10000 };
    base_bytes_printf(line, " in %.3f s", seconds);
    if (events >= TOO_FEW_FOR_A_RATE) base_bytes_printf(line, " (%.3g M/s)", rate_of(events, seconds) * 1e-6);
}

static void print_line(base_bytes *line) {
    fprintf(stderr, "remo: %s\n", line->items);
    free(line->items);
}

void cli_summary_print_progress(uint64_t events, double seconds) {
    base_bytes line = {0};
    add_count(&line, "", events, "event so far", "events so far");
    add_time(&line, events, seconds);
    print_line(&line);
}

void cli_summary_print(const engine_outcome *outcome, const engine_config *config, uint32_t ranks) {
    const engine_totals *totals = &outcome->totals;
    base_bytes line = {0};
    add_count(&line, "", outcome->events, "event", "events");
    add_time(&line, outcome->events, outcome->seconds);
    add_count(&line, " on ", ranks, "rank", "ranks");
    add_count(&line, ": ", totals->vertices, "vertex", "vertices");
    add_count(&line, ", ", totals->edges, outcome->directed ? "directed edge" : "undirected edge",
              outcome->directed ? "directed edges" : "undirected edges");
    if (totals->absent_removals)
        add_count(&line, ", ", totals->absent_removals, "removal of what was absent", "removals of what was absent");
    if (outcome->skipped_lines) add_count(&line, ", ", outcome->skipped_lines, "bad line skipped", "bad lines skipped");
    if (outcome->snapshots.count) add_count(&line, ", ", outcome->snapshots.count, "snapshot", "snapshots");
    if (config->verify && !outcome->error.status) base_bytes_printf(&line, ", verified");
    if (outcome->aggregates_in_brief) base_bytes_printf(&line, "; %s", outcome->aggregates_in_brief);
    for (size_t i = 0; i < outcome->descriptions.count; i++)
        base_bytes_printf(&line, "; %sread as %s", i ? "and " : "", outcome->descriptions.items[i]);
    print_line(&line);
}

static json_t *stats_of(const engine_outcome *outcome, uint32_t ranks) {
    const engine_totals *totals = &outcome->totals;
    const struct {
        const char *key;
        uint64_t value;
    } counts[] = {
        {"events", outcome->events},
        {"vertices", totals->vertices},
        {"edges", totals->edges},
        {"ranks", ranks},
        {"peak_rss_bytes", totals->peak_rss_bytes},
        {"peak_buffer_bytes", totals->peak_buffer_bytes},
        {"absent_removals", totals->absent_removals},
        {"skipped_lines", outcome->skipped_lines},
        {"settles", outcome->settles},
        {"messages", totals->messages},
        {"message_bytes", totals->message_bytes},
        {"records", totals->records},
        {"withdrawn", totals->withdrawn},
        {"hubs", outcome->hubs},
    };
    json_t *stats = json_pack("{s:f, s:f, s:b}", "seconds", outcome->seconds, "events_per_second",
                              rate_of(outcome->events, outcome->seconds), "directed", outcome->directed);
    json_t *per_rank = json_array(), *snapshots = json_array();
    for (size_t i = 0; i < BASE_COUNT(counts); i++)
        json_object_set_new(stats, counts[i].key, json_integer((json_int_t)counts[i].value));
    for (uint32_t rank = 0; rank < ranks; rank++)
        json_array_append_new(per_rank, json_integer((json_int_t)outcome->edge_ends_per_rank[rank]));
    for (size_t i = 0; i < outcome->snapshots.count; i++) {
        const engine_snapshot_time *snapshot = &outcome->snapshots.items[i];
        json_array_append_new(
            snapshots, json_pack("{s:I, s:f}", "events", (json_int_t)snapshot->events, "seconds", snapshot->seconds));
    }
    json_object_set_new(stats, "edges_per_rank", per_rank);
    json_object_set_new(stats, "snapshots", snapshots);
    const char *aggregates = outcome->aggregates ? outcome->aggregates : "{}";
    json_t *parsed = json_loads(aggregates, 0, NULL); /* fails on a whole number past 2^63 */
    json_object_set_new(stats, "aggregates", parsed ? parsed : json_loads(aggregates, JSON_DECODE_INT_AS_REAL, NULL));
    return stats;
}

io_outfile *cli_summary_open_stats(engine_rank *engine, const char *path, const engine_config *config) {
    io_outfile *file = NULL;
    base_error error;
    if (path && strcmp(path, "-") == 0) return io_outfile_of_descriptor(config->output_descriptor, "standard output");
    if (path && io_outfile_create(path, &file, &error)) engine_fail(engine, &error);
    return file;
}

remo_status cli_summary_write_stats(io_outfile *file, const engine_outcome *outcome, uint32_t ranks,
                                    base_error *error) {
    if (!file || !outcome->complete) {
        io_outfile_discard(file);
        return REMO_OK;
    }
    json_t *stats = stats_of(outcome, ranks);
    char *json = json_dumps(stats, JSON_INDENT(2)), *text = base_format("%s\n", json ? json : "");
    remo_status status =
        json ? io_outfile_write(file, text, strlen(text), error) : base_fail(error, REMO_FAILED, "out of memory");
    free(text);
    free(json);
    json_decref(stats);
    if (!status) return io_outfile_commit(file, error);
    io_outfile_discard(file);
    return status;
}
