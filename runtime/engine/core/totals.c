#include "engine/core/rank.h"

engine_totals engine_totals_now(const engine_rank *rank) {
    engine_totals totals = rank->totals;
    for (graph_slot slot = 0; slot < rank->graph.slots; slot++) {
        totals.vertices += engine_has_row(rank, slot);
        for (graph_side side = 0; side < GRAPH_SIDES; side++)
            if (rank->graph.edges[side]) totals.edge_ends += graph_degree(&rank->graph, side, slot);
    }
    for (net_lane lane = 0; lane < NET_LANES; lane++) totals.messages += rank->net->sent[lane];
    totals.message_bytes = rank->net->sent_bytes;
    totals.peak_buffer_bytes = rank->net->pool.peak_bytes;
    totals.peak_rss_bytes = base_peak_resident_bytes();
    return totals;
}

void engine_totals_add(engine_totals *sum, const engine_totals *more) {
    sum->vertices += more->vertices;
    sum->edges += more->edges;
    sum->edge_ends += more->edge_ends;
    sum->absent_removals += more->absent_removals;
    sum->overwritten += more->overwritten;
    sum->withdrawn += more->withdrawn;
    sum->messages += more->messages;
    sum->message_bytes += more->message_bytes;
    sum->records += more->records;
    sum->moved_edge_ends += more->moved_edge_ends;
    sum->spilled_bytes += more->spilled_bytes;
    sum->peak_rss_bytes += more->peak_rss_bytes;
    sum->peak_buffer_bytes = BASE_MAX(sum->peak_buffer_bytes, more->peak_buffer_bytes);
}
