#include "sim/driver_state.h"

#include <inttypes.h>

#include "engine/core/rank.h"
#include "engine/input/sequencer.h"
#include "engine/solvers/solvers.h"
#include "sim/dice.h"
#include "sim/disk.h"

enum { GROUP_PATIENCE_TICKS = 5100000 };

sim_driver *sim_driver_create(const sim_scenario *scenario, const engine_config *config, sim_record *record,
                              sim_tally *tally) {
    sim_driver *driver = base_alloc(1, sizeof *driver);
    *driver = (sim_driver){.scenario = scenario,
                           .config = config,
                           .newcomer_config = *config,
                           .record = record,
                           .tally = tally,
                           .random = base_mix(scenario->network.seed ^ 0xd15c),
                           .next_ranks = scenario->network.ranks,
                           .next_event = scenario->events.count - scenario->posted,
                           .promised_program_sets = 1};
    driver->newcomer_config.is_newcomer = true;
    BASE_PUSH(record->program_sets, (sim_program_set){0, scenario->algorithms});
    return driver;
}

void sim_driver_destroy(sim_driver *driver) {
    sim_processes_free(driver);
    free(driver);
}

static unsigned algorithms_of(const engine_programs *programs) {
    unsigned algorithms = 0;
    for (size_t i = 0; i < programs->count; i++)
        for (sim_algorithm a = 0; a < SIM_ALGORITHMS; a++)
            algorithms |= (unsigned)(strcmp(programs->items[i].algorithm->name, sim_algorithm_names[a]) == 0) << a;
    return algorithms;
}

/* No reply says where in the stream the algorithms changed, so this looks. */
static void watch_program_set(sim_driver *driver) {
    sim_run *run = &driver->run;
    sim_record *record = driver->record;
    if (run->lead->bare || run->lead->config->programs == run->program_set) return;
    unsigned algorithms = algorithms_of(run->lead->config->programs);
    size_t count = record->program_sets.count;
    if (run->program_set) {
        BASE_PUSH(record->program_sets, (sim_program_set){engine_events_applied(run->lead), algorithms});
    } else {
        count -=
            count > driver->promised_program_sets && record->program_sets.items[count - 1].algorithms != algorithms;
        if (record->program_sets.items[count - 1].algorithms != algorithms)
            SIM_FAULT(record, "the job resumed with the algorithms %#x, not %#x", algorithms,
                      record->program_sets.items[count - 1].algorithms);
        sim_record_undo(record, UINT64_MAX, driver->promised_program_sets = count);
        run->algorithms = algorithms;
    }
    run->program_set = run->lead->config->programs;
}

static void close_requests(sim_driver *driver) {
    if (driver->scenario->live && !driver->run.is_closed) {
        driver->run.is_closed = true;
        engine_close_requests(driver->run.lead);
    }
}

static bool is_saving(const sim_network *network) {
    for (uint32_t process = 0; process < sim_network_processes(network); process++)
        if (sim_network_engine(network, process) && sim_network_engine(network, process)->saving) return true;
    return false;
}

static void crash(sim_driver *driver, uint32_t ranks) {
    sim_run *run = &driver->run;
    driver->tally->counts[SIM_CRASHES]++;
    driver->tally->counts[SIM_CRASHES_WHILE_SAVING] += is_saving(run->network);
    driver->tally->counts[SIM_CRASHES_WHILE_RESUMING] +=
        !engine_sequencer_has_started(ENGINE_PART(run->lead, sequencer)) && driver->record->resumptions;
    driver->next_ranks = ranks;
    run->has_crashed = run->may_fail = true;
    sim_network_halt(run->network);
}

static bool may_post(const sim_driver *driver) {
    const sim_scenario *scenario = driver->scenario;
    const sim_run *run = &driver->run;
    size_t in_files = scenario->events.count - scenario->posted;
    if (run->calm_requests || (scenario->posts_cut_in && run->may_fail)) return false;
    return engine_events_applied(run->lead) >= (scenario->posts_cut_in ? BASE_MIN(in_files, 1) : in_files);
}

/* A post that cuts in has a place that only its reply tells, so no such reply may be lost. */
static bool may_take(const sim_driver *driver, sim_step step) {
    const sim_run *run = &driver->run;
    switch (step.deed) {
    case SIM_POST:
    case SIM_STOP: return may_post(driver);
    case SIM_TOGGLE: return run->program_set;
    case SIM_SCALE: return sim_processes_is_steady(driver);
    case SIM_KILL_NEWCOMER:
    case SIM_KILL_MEMBER:
    case SIM_CUT_LINK:
    case SIM_CRASH: return !driver->scenario->posts_cut_in || !run->posts;
    default: return true;
    }
}

static void scale(sim_driver *driver, sim_step step) {
    uint32_t ranks = sim_network_port(driver->run.network, 0)->ranks;
    sim_processes_check_count(driver);
    if (driver->run.wanted_ranks) driver->run.wanted_ranks = (uint32_t)step.number;
    if ((uint32_t)step.number > ranks)
        sim_processes_add(driver, (uint32_t)step.number - ranks);
    else
        sim_request_start(driver, step);
}

static void take(sim_driver *driver, sim_step step) {
    switch (step.deed) {
    case SIM_WAIT: break;
    case SIM_SCALE: scale(driver, step); break;
    case SIM_JOIN:
        driver->run.wanted_ranks = 0;
        sim_processes_add(driver, 1);
        break;
    case SIM_LEAVE: sim_processes_leave(driver, step.number); break;
    case SIM_KILL_NEWCOMER: sim_processes_kill_newcomer(driver, step.number, step.other); break;
    case SIM_KILL_MEMBER: sim_processes_kill_member(driver, step.number); break;
    case SIM_CUT_LINK: sim_processes_cut_link(driver, step.number); break;
    case SIM_CRASH: crash(driver, (uint32_t)step.number); break;
    case SIM_STOP:
        sim_processes_check_count(driver);
        sim_request_start(driver, (sim_step){.deed = SIM_POST, .number = (int)driver->scenario->posted});
        sim_request_start(driver, step);
        driver->run.is_stopping = true;
        break;
    default: sim_request_start(driver, step);
    }
}

static bool has_cue(const sim_run *run, sim_cue cue) {
    switch (cue) {
    case SIM_WHILE_SAVING: return is_saving(run->network);
    case SIM_ONCE_SAVED: return engine_so_far(run->lead)->checkpoints > 0;
    case SIM_WHILE_HELD: return run->lead->phase == PHASE_HELD;
    case SIM_WHILE_LAGGING: return run->lead->phase == PHASE_SOLVING && engine_solvers_column(run->lead)->lags;
    default: return cue == SIM_AT_ONCE;
    }
}

static bool follow_script(sim_driver *driver) {
    sim_run *run = &driver->run;
    if (driver->next_step == driver->scenario->script.count || run->is_stopping || run->has_crashed) return false;
    sim_step step = driver->scenario->script.items[driver->next_step];
    uint64_t tick = sim_network_tick(run->network);
    if (!run->is_cued && (run->is_cued = has_cue(run, step.cue))) run->due = tick + step.pause;
    if (!(sim_network_at_rest(run->network) || (run->is_cued && tick >= run->due)) || !may_take(driver, step))
        return false;
    run->is_cued = false;
    driver->next_step += step.deed != SIM_STOP; /* which a job that is lost as it stops needs again */
    take(driver, step);
    return true;
}

/* Newcomers whose group is not whole wait for the rest, by a clock that wakes nobody here. */
static bool wait_for_group(sim_driver *driver) {
    sim_run *run = &driver->run;
    if (run->wanted_ranks || sim_processes_is_steady(driver)) return false;
    sim_network_set_alarm(run->network, GROUP_PATIENCE_TICKS);
    return true;
}

static void between_steps(sim_network *network, void *context) {
    sim_driver *driver = context;
    sim_run *run = &driver->run;
    watch_program_set(driver);
    if (driver->record->fault.status) sim_network_halt(network);
    if (driver->scenario->live && sim_network_has_gone(network, 0)) close_requests(driver);
    if (run->is_closed) return;
    if (sim_network_at_rest(network) && driver->scenario->live) {
        if (wait_for_group(driver)) return;
        if (run->requests) SIM_FAULT(driver->record, "the job is at rest with %zu requests unanswered", run->requests);
        run->may_fail = false;
    }
    while (!run->is_closed && follow_script(driver))
        if (sim_network_has_gone(network, 0)) close_requests(driver);
}

static void note_ranks(void *context, uint32_t ranks, bool has_moved_all) {
    (void)ranks;
    ((sim_driver *)context)->tally->counts[SIM_MOVES] += has_moved_all;
}

static void hear_line(void *context, engine_feed feed, uint64_t number, base_text line) {
    sim_record_hear(((sim_driver *)context)->record, feed, number, line);
}

static void note_resumed(sim_driver *driver) {
    const sim_scenario *scenario = driver->scenario;
    uint64_t events = engine_so_far(driver->run.lead)->resumed_events;
    if (events < driver->promised && !engine_finished(driver->run.lead))
        SIM_FAULT(driver->record, "%" PRIu64 " events were acknowledged, and %" PRIu64 " resumed", driver->promised,
                  events);
    sim_record_undo(driver->record, events, driver->record->program_sets.count);
    if (!scenario->posts_cut_in) driver->next_event = BASE_MAX(events, scenario->events.count - scenario->posted);
}

static void run_once(sim_driver *driver) {
    sim_conditions conditions = driver->scenario->network;
    conditions.ranks = driver->next_ranks;
    conditions.seed += driver->record->resumptions << 32;
    sim_network *network = sim_network_create(&conditions, driver->config);
    sim_run *run = &driver->run;
    *run = (sim_run){.network = network, .lead = sim_network_engine(network, 0), .wanted_ranks = conditions.ranks};
    if (driver->scenario->live) engine_listen(run->lead, &(engine_listener){driver, hear_line, note_ranks});
    if (driver->record->resumptions) note_resumed(driver);
    if (driver->scenario->script.count) sim_network_between_steps(network, between_steps, driver);
    base_error error;
    if (sim_network_run(network, &error))
        SIM_FAULT(driver->record, "%.900s, before step %zu", error.message, driver->next_step);
    if (!run->has_crashed && !driver->record->fault.status) sim_processes_check_endings(driver);
    close_requests(driver);
}

bool sim_driver_has_finished(const sim_driver *driver) {
    const engine_outcome *outcome = engine_finished(driver->run.lead);
    return !driver->run.has_crashed && outcome && outcome->complete;
}

sim_network *sim_driver_run(sim_driver *driver) {
    for (;; driver->record->resumptions++) {
        run_once(driver);
        driver->tally->counts[SIM_JOBS_LOST] += !driver->run.has_crashed && !sim_driver_has_finished(driver);
        if (driver->record->fault.status || !driver->config->state_folder || sim_driver_has_finished(driver))
            return driver->run.network;
        sim_network_destroy(driver->run.network);
        sim_processes_free(driver);
        if (one_in(&driver->random, 2)) sim_disk_lose_power(driver->config->state_folder, &driver->random);
    }
}
