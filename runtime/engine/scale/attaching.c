#include "engine/scale/coordinator.h"

#include "engine/propagate/catch_up.h"
#include "engine/queries/dispatcher.h"
#include "engine/solvers/solvers.h"

static bool is_running(const engine_rank *rank, const char *name) {
    for (size_t i = 0; i < rank->column_count; i++)
        if (strcmp(rank->columns[i].program->algorithm->name, name) == 0) return true;
    return false;
}

static bool should_lag(const engine_rank *rank, const engine_programs *next) {
    if (next->count <= rank->config->programs->count) return false;
    const engine_solver *solver = engine_solver_of(&next->items[next->count - 1]);
    return solver && solver->always_lags ? rank->knows_direction
                                         : 2 * rank->totals.edges > engine_catch_up_first_budget(rank);
}

/* Takes the words. */
static void propose(engine_rank *rank, engine_request *request, base_bytes *words, engine_verdict refusal) {
    base_text text = {words->items, words->count};
    engine_program_set *program_set;
    if (engine_program_set_bind(rank->given, text, &program_set, &request->error))
        engine_request_finish(request, refusal);
    else
        engine_coordinator_change_programs(ENGINE_PART(rank, coordinator), text,
                                           should_lag(rank, engine_program_set_programs(program_set)), request);
    engine_program_set_free(program_set);
    free(words->items);
}

void engine_attach(void *self, engine_request *request) {
    engine_rank *rank = self;
    const char *name = request->algorithm;
    if (!engine_program_set_find(rank->given, name)) {
        engine_request_refuse(request, ENGINE_BAD_REQUEST,
                              "no algorithm is named `%.200s`; only standard ones, and those that the job was started "
                              "with or given by --offer, can be attached",
                              name);
        return;
    }
    if (is_running(rank, name)) {
        engine_request_refuse(request, ENGINE_CONFLICT, "%s is running; detach it first to give it other parameters",
                              name);
        return;
    }
    base_bytes words = {0};
    engine_program_set_describe(rank->config->programs, &words);
    base_bytes_add(&words, name, strlen(name) + 1);
    for (size_t i = 0; i < request->assignment_count; i++) {
        base_bytes_printf(&words, "%s.%s%s", name, request->assignments[i],
                          strchr(request->assignments[i], '=') ? "" : "=");
        words.count++;
    }
    propose(rank, request, &words, ENGINE_BAD_REQUEST);
}

void engine_detach(void *self, engine_request *request) {
    engine_rank *rank = self;
    if (!is_running(rank, request->algorithm)) {
        engine_request_refuse(request, ENGINE_NOT_FOUND, "no algorithm named `%.200s` is running", request->algorithm);
        return;
    }
    base_bytes all = {0}, rest = {0};
    engine_program_set_describe(rank->config->programs, &all);
    engine_program_set_without(base_text_of(&all), request->algorithm, &rest);
    free(all.items);
    propose(rank, request, &rest, ENGINE_CONFLICT);
}
