/* The processes of a live job, as they join, leave and are killed. */
#include "sim/driver_state.h"

#include "engine/core/rank.h"
#include "engine/scale/coordinator.h"

struct sim_newcomer {
    engine_request request, farewell;
    sim_driver *driver;
    uint32_t process;
    base_bytes card;
    bool is_answered;
};

static void note_answered(engine_request *request) { ((sim_newcomer *)request)->is_answered = true; }
static void ignore(engine_request *request) { (void)request; }

static bool take_seat(const sim_newcomer *self, net_port *port) {
    const base_bytes *reply = &self->request.reply;
    engine_invitation invitation;
    memcpy(&invitation, reply->items, sizeof invitation);
    net_take_seat(port, invitation.seat, invitation.seats);
    return net_connect(port, 0, (base_text){reply->items + sizeof invitation, reply->count - sizeof invitation});
}

static engine_rank *make_engine(net_port *port, void *context) {
    sim_newcomer *self = context;
    sim_driver *driver = self->driver;
    if (!self->card.count) {
        net_card(port, NET_NO_SEAT, &self->card, &self->request.error);
        self->request.card = (base_text){self->card.items, self->card.count};
        engine_submit(driver->run.lead, &self->request);
        sim_network_wake(driver->run.network, 0);
    }
    if (!self->is_answered) return NULL;
    if (self->request.verdict == ENGINE_DONE && take_seat(self, port))
        return engine_create(port, &driver->newcomer_config);
    if (!driver->run.may_fail && !driver->run.is_stopping)
        SIM_FAULT(driver->record, "a newcomer got no seat: %.900s", self->request.error.message);
    sim_network_kill(driver->run.network, self->process);
    return NULL;
}

void sim_processes_add(sim_driver *driver, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        sim_newcomer *self = base_alloc(1, sizeof *self);
        self->request = (engine_request){.ask = ENGINE_ASK_SEAT, .count = count, .done = note_answered};
        self->driver = driver;
        self->process = sim_network_add_newcomer(driver->run.network, make_engine, self);
        BASE_PUSH(driver->run.newcomers, self);
    }
    sim_network_wake(driver->run.network, 0);
}

void sim_processes_free(sim_driver *driver) {
    sim_run *run = &driver->run;
    for (size_t i = 0; i < run->newcomers.count; i++) {
        free(run->newcomers.items[i]->card.items);
        free(run->newcomers.items[i]->request.reply.items);
        free(run->newcomers.items[i]);
    }
    free(run->newcomers.items);
    *run = (sim_run){0};
}

static bool is_there(const sim_network *network, uint32_t process) {
    return sim_network_engine(network, process) && !sim_network_has_gone(network, process);
}

static bool is_member(const sim_network *network, uint32_t process) {
    return is_there(network, process) &&
           net_is_member(sim_network_port(network, 0), sim_network_port(network, process)->rank);
}

static bool is_outside(const sim_network *network, uint32_t process) {
    return !sim_network_has_gone(network, process) && !is_member(network, process);
}

bool sim_processes_is_steady(const sim_driver *driver) {
    for (uint32_t process = 0; process < sim_network_processes(driver->run.network); process++)
        if (is_outside(driver->run.network, process)) return false;
    return !driver->run.shrinks;
}

void sim_processes_check_count(sim_driver *driver) {
    uint32_t ranks = sim_network_port(driver->run.network, 0)->ranks, wanted = driver->run.wanted_ranks;
    if (wanted && ranks != wanted && sim_processes_is_steady(driver))
        SIM_FAULT(driver->record, "the job has %u ranks, not %u", ranks, wanted);
}

static sim_newcomer *choose_newcomer(const sim_run *run, int choice, bool (*suits)(const sim_network *, uint32_t)) {
    for (size_t i = 0; i < run->newcomers.count; i++) {
        sim_newcomer *self = run->newcomers.items[(i + (size_t)choice) % run->newcomers.count];
        if (suits(run->network, self->process)) return self;
    }
    return NULL;
}

void sim_processes_leave(sim_driver *driver, int choice) {
    sim_run *run = &driver->run;
    const sim_newcomer *self = choose_newcomer(run, choice, is_there);
    if (!self) return;
    run->wanted_ranks = 0;
    engine_interrupt(sim_network_engine(run->network, self->process));
    sim_network_wake(run->network, self->process);
}

/* A newcomer has taken over, for all that it knows, once it has said that it is prepared. */
void sim_processes_kill_newcomer(sim_driver *driver, int choice, bool tells) {
    sim_run *run = &driver->run;
    sim_newcomer *self = choose_newcomer(run, choice, is_outside);
    if (!self) return;
    run->wanted_ranks = 0;
    run->may_fail |= sim_network_has_said(run->network, self->process,
                                          engine_tag(run->lead, &engine_coordinator_part, COORDINATOR_PREPARED));
    driver->tally->counts[SIM_NEWCOMERS_KILLED]++;
    sim_network_kill(run->network, self->process);
    if (!tells || !self->request.ticket) return;
    self->farewell = (engine_request){.ask = ENGINE_ASK_FORGET, .ticket = self->request.ticket, .done = ignore};
    engine_submit(run->lead, &self->farewell);
    sim_network_wake(run->network, 0);
}

void sim_processes_kill_member(sim_driver *driver, int choice) {
    sim_run *run = &driver->run;
    uint32_t process = (uint32_t)choice % sim_network_processes(run->network);
    if (!is_member(run->network, process)) return;
    run->wanted_ranks = 0;
    run->may_fail = true;
    sim_network_kill(run->network, process);
}

void sim_processes_cut_link(sim_driver *driver, int choice) {
    sim_run *run = &driver->run;
    uint32_t last = sim_network_processes(run->network) - 1, other = (uint32_t)choice % (last + 1);
    if (other == last) return;
    run->wanted_ranks = 0;
    run->may_fail = true;
    sim_network_cut(run->network, last, other);
}

/* A column that lags may hold on to the slots of removed vertices, but only so long. */
static void check_slots(sim_driver *driver, const engine_rank *engine) {
    const graph_store *graph = &engine->graph;
    if (!engine->config->next_programs && graph->index.count + graph->free_slots.count != graph->slots)
        SIM_FAULT(driver->record, "rank %u has %zu slots, %u in use and %zu free", engine->number, graph->slots,
                  graph->index.count, graph->free_slots.count);
}

void sim_processes_check_endings(sim_driver *driver) {
    const sim_run *run = &driver->run;
    uint32_t founders = sim_network_processes(run->network) - (uint32_t)run->newcomers.count;
    for (uint32_t process = 0; process < sim_network_processes(run->network); process++) {
        const engine_rank *engine = sim_network_engine(run->network, process);
        const engine_outcome *outcome = engine ? engine_finished(engine) : NULL;
        if (outcome && !outcome->error.status) check_slots(driver, engine);
        if (!outcome || !outcome->error.status) continue;
        const char *message = outcome->error.message;
        bool may_be_left_out = process >= founders && (!run->wanted_ranks || run->is_stopping);
        bool tells_of_loss = (run->may_fail || (may_be_left_out && !run->wanted_ranks)) && strstr(message, "has died"),
             was_turned_away = may_be_left_out && strstr(message, "goes on without this process");
        if (!tells_of_loss && !was_turned_away)
            SIM_FAULT(driver->record, "process %u failed: %.300s (%.600s)", process, message,
                      outcome->warnings.count ? outcome->warnings.items[outcome->warnings.count - 1] : "no warning");
    }
}
