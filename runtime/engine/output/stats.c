#include "engine/output/stats.h"

#include <jansson.h>

/* Of the events that this run has read. */
static double rate_of(const engine_outcome *outcome) {
    return outcome->seconds > 0 && outcome->events > outcome->resumed_events
               ? (double)(outcome->events - outcome->resumed_events) / outcome->seconds
               : 0;
}

static json_t *stats_of(const engine_outcome *outcome) {
    const engine_totals *totals = &outcome->totals;
    const struct {
        const char *key;
        uint64_t value;
    } counts[] = {
        {"events", outcome->events},
        {"vertices", totals->vertices},
        {"edges", totals->edges},
        {"ranks", outcome->ranks},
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
        {"late_events", outcome->late_events},
        {"resumed_events", outcome->resumed_events},
        {"checkpoints", outcome->checkpoints},
        {"spilled_bytes", totals->spilled_bytes},
        {"moved_edge_ends", totals->moved_edge_ends},
    };
    json_t *stats = json_pack("{s:f, s:f, s:b}", "seconds", outcome->seconds, "events_per_second", rate_of(outcome),
                              "directed", outcome->directed);
    json_t *per_rank = json_array(), *snapshots = json_array();
    for (size_t i = 0; i < BASE_COUNT(counts); i++)
        json_object_set_new(stats, counts[i].key, json_integer((json_int_t)counts[i].value));
    for (uint32_t rank = 0; rank < outcome->ranks; rank++)
        json_array_append_new(per_rank, json_integer((json_int_t)outcome->edge_ends_per_rank[rank]));
    for (size_t i = 0; i < outcome->snapshots.count; i++) {
        const engine_snapshot_time *snapshot = &outcome->snapshots.items[i];
        json_array_append_new(
            snapshots, json_pack("{s:I, s:f}", "events", (json_int_t)snapshot->events, "seconds", snapshot->seconds));
    }
    json_object_set_new(stats, "total_seconds", json_real(outcome->total_seconds));
    json_object_set_new(stats, "last_move_seconds", json_real(outcome->last_move_seconds));
    json_object_set_new(stats, "last_pause_seconds", json_real(outcome->last_pause_seconds));
    json_object_set_new(stats, "transport", json_string(outcome->path.transport));
    json_object_set_new(stats, "one_sided_reads", json_boolean(outcome->path.one_sided_reads));
    json_object_set_new(stats, "edges_per_rank", per_rank);
    json_object_set_new(stats, "snapshots", snapshots);
    const char *aggregates = outcome->aggregates ? outcome->aggregates : "{}";
    json_t *parsed = json_loads(aggregates, 0, NULL); /* fails on a whole number past 2^63 */
    json_object_set_new(stats, "aggregates", parsed ? parsed : json_loads(aggregates, JSON_DECODE_INT_AS_REAL, NULL));
    return stats;
}

static int append(const char *bytes, size_t length, void *out) {
    base_bytes_add(out, bytes, length);
    return 0;
}

void engine_stats_write(const engine_outcome *outcome, base_bytes *out) {
    json_t *stats = stats_of(outcome);
    json_dump_callback(stats, append, out, JSON_INDENT(2));
    base_bytes_add_string(out, "\n");
    json_decref(stats);
}
