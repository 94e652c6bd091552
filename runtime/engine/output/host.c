#include "engine/output/host.h"

#include "engine/input/inputs.h"
#include "engine/input/reader.h"
#include "engine/output/collector.h"
#include "engine/output/report.h"

/* The kind of a message that asks rank 0 for a gathering. */
typedef enum { GATHER, GATHER_WITH_SNAPSHOT, GATHER_TO_END } gathering;

extern const engine_part engine_host_part;

typedef struct engine_host {
    engine_rank *rank;
    bool waits;
    const char *path;
    uint32_t askers; /* rank 0 counts them, and keeps what they asked for */
    gathering asked;
} engine_host;

bool engine_host_may_feed(engine_rank *rank) { return engine_reader_may_feed(ENGINE_PART(rank, reader)); }
void engine_host_feed(engine_rank *rank, io_block *block) { engine_reader_feed(ENGINE_PART(rank, reader), block); }

void engine_host_gather(engine_rank *rank, const char *snapshot_path, bool final) {
    engine_host *host = ENGINE_PART(rank, host);
    host->waits = true;
    host->path = snapshot_path;
    engine_post(rank, 0, &engine_host_part,
                final           ? GATHER_TO_END
                : snapshot_path ? GATHER_WITH_SNAPSHOT
                                : GATHER,
                NULL, 0);
}

static void hear(void *self, const engine_message *message) {
    engine_host *host = self;
    engine_sequencer *sequencer = ENGINE_PART(host->rank, sequencer);
    if (host->askers++ && message->kind != host->asked && !engine_sequencer_is_ending(sequencer)) {
        base_fail(&host->rank->outcome.error, REMO_FAILED, "the ranks made different collective calls");
        engine_sequencer_end(sequencer, false);
    }
    host->asked = message->kind;
}

static bool step(void *self) {
    engine_host *host = self;
    if (host->askers < host->rank->net->ranks) return false;
    engine_sequencer *sequencer = ENGINE_PART(host->rank, sequencer);
    if (!engine_sequencer_may_cut(sequencer) || !engine_inputs_have_ended(engine_sequencer_inputs(sequencer)))
        return false;
    host->askers = 0;
    if (host->asked == GATHER_TO_END)
        engine_sequencer_end(sequencer, true);
    else if (host->asked == GATHER)
        engine_sequencer_cut_for(sequencer, &engine_host_part, 0, 0);
    else
        engine_collector_order(ENGINE_PART(host->rank, collector), &engine_host_part,
                               (engine_snapshot_order){.path = host->path});
    return true;
}

static void stop_waiting(void *host) { ((engine_host *)host)->waits = false; }

bool engine_host_gathered(const engine_rank *rank) {
    if (rank->halted || rank->phase == PHASE_OVER || ENGINE_PART(rank, host)->waits) return false;
    const engine_collector *collector = ENGINE_PART(rank, collector);
    return !engine_report_busy(ENGINE_PART(rank, report)) && !(collector && engine_collector_busy(collector)) &&
           net_all_sent(rank->net);
}

const engine_part engine_host_part = {
    .size = sizeof(engine_host),
    .hear = hear,
    .step[STEP_ALWAYS] = step,
    .on[ON_DELIVERED] = stop_waiting,
};
