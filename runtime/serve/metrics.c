/* GET /metrics, in Prometheus's text format. */
#include <inttypes.h>
#include <stddef.h>

#include "serve/feed.h"
#include "serve/routes.h"

/* By Prometheus's convention, the name says which kind it is. */
static void describe(base_bytes *out, const char *name, const char *help) {
    const char *last_word = strrchr(name, '_');
    base_bytes_printf(out, "# HELP remo_%s %s\n# TYPE remo_%s %s\n", name, help, name,
                      last_word && strcmp(last_word, "_total") == 0 ? "counter" : "gauge");
}

static void write_count(base_bytes *out, const char *name, uint64_t value, const char *help) {
    describe(out, name, help);
    base_bytes_printf(out, "remo_%s %" PRIu64 "\n", name, value);
}

static void write_real(base_bytes *out, const char *name, double value, const char *help) {
    describe(out, name, help);
    base_bytes_printf(out, "remo_%s %.6f\n", name, value);
}

/* Measured from an earlier scrape at least a second ago, so that an unwatched job needs no timer. */
static double recent_rate(serve_server *server, const engine_gauges *job) {
    if (job->seconds - server->newer_mark.seconds >= 1) {
        server->older_mark = server->newer_mark;
        server->newer_mark = (serve_mark){job->settled_events, job->seconds};
    }
    serve_mark since = server->older_mark;
    return job->seconds > since.seconds ? (double)(job->settled_events - since.events) / (job->seconds - since.seconds)
                                        : 0;
}

static void write_job(base_bytes *out, serve_server *server, const engine_gauges *job) {
    write_real(out, "uptime_seconds", job->seconds, "Time since the job started.");
    write_count(out, "ranks", job->ranks, "Ranks in the job.");
    write_count(out, "events_total", job->events, "Events given a place in the stream.");
    write_count(out, "settled_events_total", job->settled_events, "Events that show in answers.");
    write_real(out, "events_per_second", recent_rate(server, job), "Rate of settled events since an earlier scrape.");
    write_count(out, "lag_events", job->events - BASE_MIN(job->events, job->settled_events),
                "Events that do not show in answers yet.");
    write_real(out, "lag_seconds", job->lag_seconds, "Age of the oldest event that does not show yet.");
    write_count(out, "late_events_total", job->late_events, "Events that came too late to be applied.");
    write_count(out, "alerts_total", job->alerts, "Alerts raised or cleared.");
    write_count(out, "waiting_requests", job->waiting_requests, "Requests that wait for the engine.");
    write_count(out, "log_bytes", job->log_bytes, "Size of the event log.");
    write_count(out, "unsynced_bytes", job->unsynced_bytes, "Bytes of the event log that are not on disk yet.");
    write_count(out, "checkpoints_total", job->checkpoints, "Checkpoints written.");
}

static void write_sums(base_bytes *out, const serve_gauges *gauges) {
    engine_rank_gauges sum = {0};
    uint64_t most_ends = 0;
    for (const engine_rank_gauges *rank = gauges->ranks; rank < gauges->ranks + gauges->rank_count; rank++) {
        sum.vertices += rank->vertices;
        sum.edges += rank->edges;
        sum.edge_ends += rank->edge_ends;
        sum.resident_bytes += rank->resident_bytes;
        most_ends = BASE_MAX(most_ends, rank->edge_ends);
    }
    write_count(out, "vertices", sum.vertices, "Vertices in the graph.");
    write_count(out, "edges", sum.edges, "Edges in the graph.");
    write_count(out, "resident_bytes", sum.resident_bytes, "Memory in use, summed over ranks.");
    write_real(out, "imbalance_ratio",
               sum.edge_ends ? (double)most_ends * (double)gauges->rank_count / (double)sum.edge_ends : 1,
               "Edge ends on the fullest rank, over the mean.");
}

static void write_ranks(base_bytes *out, const serve_gauges *gauges) {
    static const struct {
        const char *name, *help;
        size_t offset;
    } columns[] = {
        {"rank_vertices", "Vertices that the rank owns.", offsetof(engine_rank_gauges, vertices)},
        {"rank_edge_ends", "Edge ends that the rank stores.", offsetof(engine_rank_gauges, edge_ends)},
        {"rank_resident_bytes", "Memory in use.", offsetof(engine_rank_gauges, resident_bytes)},
        {"rank_buffer_bytes", "Memory in message buffers.", offsetof(engine_rank_gauges, buffer_bytes)},
        {"rank_backlog_bytes", "Messages that wait for credit.", offsetof(engine_rank_gauges, backlog_bytes)},
        {"rank_queued_vertices", "Vertices that wait to spread a value.",
         offsetof(engine_rank_gauges, queued_vertices)},
        {"rank_records_total", "Records worked on.", offsetof(engine_rank_gauges, records)},
    };
    const engine_rank_gauges *end = gauges->ranks + gauges->rank_count;
    for (size_t i = 0; i < BASE_COUNT(columns); i++) {
        describe(out, columns[i].name, columns[i].help);
        for (const engine_rank_gauges *rank = gauges->ranks; rank < end; rank++)
            base_bytes_printf(out, "remo_%s{rank=\"%" PRIu64 "\"} %" PRIu64 "\n", columns[i].name, rank->seat,
                              *(const uint64_t *)((const char *)rank + columns[i].offset));
    }
    describe(out, "rank_busy_seconds_total", "Time spent working.");
    for (const engine_rank_gauges *rank = gauges->ranks; rank < end; rank++)
        base_bytes_printf(out, "remo_rank_busy_seconds_total{rank=\"%" PRIu64 "\"} %.6f\n", rank->seat,
                          (double)rank->busy_nanoseconds * 1e-9);
}

static void write_server(base_bytes *out, const serve_server *server) {
    serve_traffic traffic = serve_connections_traffic(server->connections);
    serve_feed *alerts = server->feeds[ENGINE_ALERTS], *changes = server->feeds[ENGINE_CHANGES];
    write_count(out, "http_connections", traffic.connections, "Open connections.");
    write_count(out, "http_held_bytes", traffic.held_bytes, "Bytes of requests that have no answer yet.");
    write_count(out, "http_requests_total", traffic.requests, "Requests read whole.");
    write_count(out, "http_refusals_total", traffic.refusals, "Requests refused before they were read whole.");
    write_count(out, "http_snapshots", server->snapshots, "Snapshots being written or sent.");
    write_count(out, "subscribers", atomic_load(&alerts->subscriber_count) + atomic_load(&changes->subscriber_count),
                "Subscribers to alerts and changes.");
    write_count(out, "missed_lines_total", alerts->missed + changes->missed,
                "Alerts and changes that subscribers missed.");
}

static void reply_with_metrics(serve_call *call) {
    if (serve_call_reply_if_refused(call)) return;
    serve_gauges gauges = serve_call_gauges(call);
    base_bytes out = {0};
    write_job(&out, call->server, gauges.job);
    write_sums(&out, &gauges);
    write_ranks(&out, &gauges);
    write_server(&out, call->server);
    serve_connection_reply(call->client, SERVE_OK, "text/plain; version=0.0.4; charset=utf-8",
                           (base_text){out.items, out.count});
    free(out.items);
}

void serve_get_metrics(const serve_request *request) {
    serve_call_submit(serve_call_new(request->server, request->client, ENGINE_ASK_GAUGES, reply_with_metrics));
}
