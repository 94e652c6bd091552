#include "engine/output/host.h"

#include "engine/input/reader.h"
#include "engine/output/collector.h"
#include "engine/output/report.h"

bool engine_host_may_feed(engine_rank *rank) { return engine_reader_may_feed(rank->reader); }

void engine_host_feed(engine_rank *rank, io_block *block) { engine_reader_feed(rank->reader, block); }

void engine_host_gather(engine_rank *rank, const char *snapshot_path, bool final) {
    uint64_t cut = final ? CUT_FINAL : CUT_GATHERING | (snapshot_path ? CUT_SNAPSHOT : 0);
    rank->gathering = true;
    rank->gathering_path = snapshot_path;
    net_post(rank->net, NET_CONTROL, 0, CONTROL_GATHER, &cut, sizeof cut);
}

bool engine_host_gathered(const engine_rank *rank) {
    if (rank->halted || rank->phase == PHASE_OVER) return false; /* the verdict is still to come */
    return !rank->gathering && !engine_report_busy(rank->report) &&
           !(rank->collector && engine_collector_busy(rank->collector)) && net_all_sent(rank->net);
}
