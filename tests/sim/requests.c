/* Requests to the dispatcher, from being made to being recorded. */
#include "sim/driver_state.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "engine/core/rank.h"
#include "engine/scale/coordinator.h"
#include "sim/job.h"

typedef struct {
    engine_request request;
    sim_driver *driver;
    sim_answer answer;
    sim_post post;
    char ids[2][SIM_ID_BYTES], *text;
} pending_request;

static void note_post(sim_driver *driver, sim_post post) {
    const sim_scenario *scenario = driver->scenario;
    uint64_t least = scenario->posts_cut_in ? driver->promised + post.to - post.from : post.to;
    if (post.end < least || post.end > post.to)
        SIM_FAULT(driver->record, "a post of the events up to %zu ended at %zu", post.to, (size_t)post.end);
    BASE_PUSH(driver->record->posts, post);
    driver->promised = post.end;
    driver->tally->counts[SIM_POSTS]++;
    driver->tally->counts[SIM_POSTS_DURING_CHANGES] +=
        !engine_coordinator_is_idle(ENGINE_PART(driver->run.lead, coordinator));
}

static char *read_reply(const engine_request *request) {
    if (request->ask != ENGINE_ASK_SNAPSHOT) return base_copy_text(request->reply.items, request->reply.count);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", request->descriptor);
    return sim_read_file(path);
}

static void note_answer(const pending_request *self) {
    sim_driver *driver = self->driver;
    sim_answer answer = self->answer;
    if (self->request.ask != ENGINE_ASK_STATS && self->request.ask != ENGINE_ASK_HISTORY)
        answer.events = self->request.events;
    answer.last_program_set = driver->record->program_sets.count - 1;
    answer.is_found = self->request.verdict == ENGINE_DONE;
    answer.text = read_reply(&self->request);
    BASE_PUSH(driver->record->answers, answer);
    driver->tally->counts[SIM_ANSWERS]++;
}

static void note_success(pending_request *self) {
    sim_driver *driver = self->driver;
    sim_record *record = driver->record;
    switch (self->answer.step.deed) {
    case SIM_POST:
        self->post.end = self->request.events;
        note_post(driver, self->post);
        break;
    case SIM_TOGGLE:
        driver->promised_program_sets = record->program_sets.count;
        driver->tally->counts[SIM_PROGRAM_SET_CHANGES]++;
        break;
    case SIM_SUBSCRIBE:
        if (!record->subscribed)
            record->subscription =
                (sim_program_set){engine_events_applied(driver->run.lead),
                                  record->program_sets.items[record->program_sets.count - 1].algorithms};
        record->subscribed = true;
        break;
    case SIM_ASK_GAUGES:
    case SIM_SCALE:
    case SIM_STOP: break;
    default: note_answer(self);
    }
}

static bool is_excused(const pending_request *self) {
    const sim_run *run = &self->driver->run;
    engine_ask ask = self->request.ask;
    if (self->request.verdict == ENGINE_CONFLICT) return ask == ENGINE_ASK_SHRINK && !run->wanted_ranks;
    return self->request.verdict == ENGINE_ENDING && (run->may_fail || (run->is_stopping && ask != ENGINE_ASK_POST));
}

static void count(const pending_request *self, size_t change) {
    sim_run *run = &self->driver->run;
    run->requests += change;
    if (self->request.ask == ENGINE_ASK_POST) run->posts += change;
    if (self->request.ask == ENGINE_ASK_SHRINK) run->shrinks += change;
    if (self->answer.is_calm) run->calm_requests += change;
}

static void finish(engine_request *request) {
    pending_request *self = (pending_request *)request;
    const engine_outcome *outcome = engine_finished(self->driver->run.lead);
    bool may_lack = request->ask == ENGINE_ASK_VERTEX || request->ask == ENGINE_ASK_HISTORY;
    if (request->verdict == ENGINE_DONE || (request->verdict == ENGINE_NOT_FOUND && may_lack))
        note_success(self);
    else if (!is_excused(self))
        SIM_FAULT(self->driver->record, "a request of kind %d was refused: %.400s (%.400s)", request->ask,
                  request->error.message, outcome ? outcome->error.message : "");
    count(self, SIZE_MAX);
    if (request->ask == ENGINE_ASK_SNAPSHOT) close(request->descriptor);
    io_block_free(&request->block);
    free(request->reply.items);
    free(self->text);
    free(self);
}

static void fill_post(pending_request *self, size_t to) {
    sim_driver *driver = self->driver;
    self->post = (sim_post){.from = driver->next_event, .to = to};
    base_bytes body = {0};
    sim_job_write_events(driver->scenario, driver->next_event, to, &body);
    driver->next_event = to;
    io_options reading = engine_post_options(driver->run.lead);
    io_body_form form = {.columns = reading.columns, .header = IO_HEADER_ABSENT};
    base_error error;
    if (io_read_body((base_text){body.items, body.count}, &reading, &form, &self->request.block, &self->request.line,
                     &error))
        SIM_FAULT(driver->record, "a body could not be read: %.900s", error.message);
    free(body.items);
}

static void fill_toggle(pending_request *self, sim_algorithm algorithm) {
    engine_request *request = &self->request;
    request->ask =
        (self->driver->run.algorithms ^= 1U << algorithm) >> algorithm & 1 ? ENGINE_ASK_ATTACH : ENGINE_ASK_DETACH;
    request->algorithm = sim_algorithm_names[algorithm];
    self->text = sim_job_assignment(self->driver->scenario, algorithm);
    request->assignments = (const char *const *)&self->text;
    request->assignment_count = self->text != NULL;
}

static void fill_id(pending_request *self, size_t end, int vertex) {
    if (vertex != SIM_NO_VERTEX) sim_scenario_id(self->driver->scenario, vertex, self->ids[end]);
    self->request.ids[end] = (base_text){self->ids[end], strlen(self->ids[end])};
}

void sim_request_start(sim_driver *driver, sim_step step) {
    static const engine_ask asks[] = {[SIM_POST] = ENGINE_ASK_POST,
                                      [SIM_ASK_VERTEX] = ENGINE_ASK_VERTEX,
                                      [SIM_ASK_SNAPSHOT] = ENGINE_ASK_SNAPSHOT,
                                      [SIM_ASK_PAST] = ENGINE_ASK_SNAPSHOT,
                                      [SIM_ASK_HISTORY] = ENGINE_ASK_HISTORY,
                                      [SIM_ASK_STATS] = ENGINE_ASK_STATS,
                                      [SIM_ASK_GAUGES] = ENGINE_ASK_GAUGES,
                                      [SIM_SUBSCRIBE] = ENGINE_ASK_CHANGES,
                                      [SIM_SCALE] = ENGINE_ASK_SHRINK,
                                      [SIM_STOP] = ENGINE_ASK_STOP};
    sim_run *run = &driver->run;
    size_t post_end = driver->scenario->events.count - driver->scenario->posted + (size_t)step.number;
    if (step.deed == SIM_POST && post_end <= driver->next_event) return;
    pending_request *self = base_alloc(1, sizeof *self);
    engine_request *request = &self->request;
    *request = (engine_request){.ask = asks[step.deed], .count = (uint32_t)step.number, .done = finish};
    self->driver = driver;
    self->answer = (sim_answer){.step = step,
                                .events = engine_events_applied(run->lead),
                                .promised = driver->promised,
                                .first_program_set = driver->promised_program_sets - 1,
                                .is_calm = sim_network_at_rest(run->network) &&
                                           (step.deed == SIM_ASK_STATS || step.deed == SIM_ASK_HISTORY)};
    if (step.deed == SIM_POST) fill_post(self, post_end);
    if (step.deed == SIM_TOGGLE) fill_toggle(self, (sim_algorithm)step.number);
    if (step.deed == SIM_ASK_VERTEX || step.deed == SIM_ASK_HISTORY) fill_id(self, 0, step.number);
    if (step.deed == SIM_ASK_HISTORY) fill_id(self, 1, step.other);
    if (step.deed == SIM_ASK_PAST) request->at = self->text = base_format("%d", step.number);
    if (request->ask == ENGINE_ASK_SNAPSHOT) request->descriptor = memfd_create("snapshot", 0);
    count(self, 1);
    if (step.deed == SIM_ASK_VERTEX && step.other && engine_try_vertex(run->lead, request)) {
        driver->tally->counts[SIM_POINTER_READS]++;
        finish(request);
        return;
    }
    engine_submit(run->lead, request);
    sim_network_wake(run->network, 0);
}
