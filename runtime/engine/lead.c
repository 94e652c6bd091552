#include "engine/lead.h"

#include "engine/durable/journal.h"
#include "engine/durable/resume.h"
#include "engine/input/sequencer.h"
#include "engine/output/collector.h"
#include "engine/output/feeds.h"
#include "engine/output/series.h"
#include "engine/queries/dispatcher.h"
#include "engine/scale/coordinator.h"

void engine_lead_create(engine_rank *rank) {
    const engine_config *config = rank->config;
    rank->outcome.edge_ends_per_rank = base_alloc(rank->net->seats, sizeof(uint64_t));
    rank->sequencer = engine_sequencer_create(rank);
    if (config->state_folder) rank->resume = engine_resume_create(rank);
    rank->collector = engine_collector_create(rank);
    rank->feeds = engine_feeds_create(rank);
    if (!config->state_folder) engine_lead_open_feeds(rank, false);
    if (engine_is_reconfigurable(config)) rank->coordinator = engine_coordinator_create(rank);
    if (config->live) rank->dispatcher = engine_dispatcher_create(rank);
}

void engine_lead_open_feeds(engine_rank *rank, bool resumes) {
    engine_feeds_open(rank->feeds, resumes);
    if (rank->config->time.step) rank->series = engine_series_create(rank, resumes);
}

void engine_lead_open(engine_rank *rank) {
    if (rank->dispatcher) engine_dispatcher_open(rank->dispatcher);
    engine_sequencer_start(rank->sequencer);
}

void engine_lead_start(engine_rank *rank) {
    if (rank->halted) return;
    if (rank->resume) {
        engine_resume_start(rank->resume);
    } else if (rank->coordinator) {
        base_bytes words = {0};
        engine_program_set_describe(rank->given->programs, &words);
        engine_coordinator_install(rank->coordinator, (base_text){words.items, words.count}, false, false);
        free(words.items);
    } else {
        engine_lead_open(rank);
    }
}

void engine_lead_destroy(engine_rank *rank) {
    if (rank->dispatcher) engine_dispatcher_destroy(rank->dispatcher);
    if (rank->coordinator) engine_coordinator_destroy(rank->coordinator);
    if (rank->series) engine_series_destroy(rank->series);
    if (rank->resume) engine_resume_destroy(rank->resume);
    if (rank->journal) engine_journal_destroy(rank->journal);
    engine_feeds_destroy(rank->feeds);
    engine_collector_destroy(rank->collector);
    engine_sequencer_destroy(rank->sequencer);
}

bool engine_lead_step(engine_rank *rank, bool writes) {
    bool busy = writes && engine_collector_step(rank->collector);
    if (rank->coordinator) {
        busy |= rank->journal && engine_journal_step(rank->journal);
        busy |= rank->resume && engine_resume_step(rank->resume);
        busy |= rank->dispatcher && engine_dispatcher_step(rank->dispatcher);
        busy |= !rank->halted && engine_coordinator_step(rank->coordinator);
    }
    busy |= !rank->halted && engine_sequencer_step(rank->sequencer);
    engine_feeds_flush(rank->feeds, false);
    return busy;
}

void engine_lead_note_delivered(engine_rank *rank) {
    if (!rank->coordinator) return;
    if (rank->journal) engine_journal_note_delivered(rank->journal);
    engine_lines *lines = engine_feeds_gathered(rank->feeds);
    for (engine_feed feed = 0; feed < ENGINE_FEEDS; feed++) {
        base_bytes *text = &lines[feed].text;
        if (!rank->journal)
            engine_feeds_deliver(rank->feeds, feed, lines[feed].first_number, (base_text){text->items, text->count});
        text->count = 0;
    }
    if (rank->resume) engine_resume_note_delivered(rank->resume);
    if (rank->dispatcher) engine_dispatcher_note_delivered(rank->dispatcher);
    engine_coordinator_note_delivered(rank->coordinator);
}

void engine_lead_before_sleep(engine_rank *rank, uint64_t *nanoseconds) {
    uint64_t clock = engine_sequencer_patience(rank->sequencer),
             disk = rank->journal ? engine_journal_patience(rank->journal) : UINT64_MAX;
    *nanoseconds = BASE_MIN(*nanoseconds, BASE_MIN(clock, disk));
    if (rank->coordinator) *nanoseconds = BASE_MIN(*nanoseconds, engine_coordinator_patience(rank->coordinator));
    engine_feeds_flush(rank->feeds, true);
}

bool engine_lead_is_idle(engine_rank *rank) {
    return !engine_collector_busy(rank->collector) && (!rank->journal || engine_journal_finish(rank->journal));
}
