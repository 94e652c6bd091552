#include "serve/scale.h"

#include <signal.h>
#include <sys/wait.h>

#include "base/clock.h"
#include "serve/launcher.h"
#include "serve/limits.h"
#include "serve/routes.h"

/* Signals belong to the engine's thread, so children are polled: often while they are awaited, seldom after. */
#define AWAITED_LOOK_SECONDS 0.05
#define REAPING_SECONDS 2.0

typedef struct {
    pid_t id;
    bool is_awaited;
} child;

struct serve_scaler {
    serve_server *server;
    char *address, *token_path; /* as newcomers are told them */
    struct event *timer;
    BASE_VECTOR(child) children;
    atomic_uint ranks;     /* as last heard; 0 if they have not changed during this scaling */
    atomic_bool is_moving; /* which has no deadline */

    serve_scaled *done; /* NULL unless busy */
    void *context;
    uint32_t wanted;
    bool is_growing, has_ended;
    uint64_t deadline;
};

/* Newcomers that are given up on are asked to leave, which they do in good order even if they have become ranks. */
static void conclude(serve_scaler *scaler, int status, uint32_t ranks, const char *failure) {
    for (child *process = scaler->children.items; process < scaler->children.items + scaler->children.count;
         process++) {
        if (process->is_awaited && failure) kill(process->id, SIGTERM);
        process->is_awaited = false;
    }
    serve_scaled *done = scaler->done;
    scaler->done = NULL;
    scaler->is_growing = false;
    done(scaler->context, status, ranks, failure);
}

static void reap(serve_scaler *scaler, base_error *error) {
    for (size_t i = scaler->children.count; i--;) {
        child process = scaler->children.items[i];
        int outcome = 0;
        if (!waitpid(process.id, &outcome, WNOHANG)) continue;
        scaler->children.items[i] = scaler->children.items[--scaler->children.count];
        if (process.is_awaited)
            base_fail(error, REMO_FAILED,
                      "a launched process %s %d before the job had %u ranks; see the job's standard error",
                      WIFSIGNALED(outcome) ? "was ended by signal" : "exited with status",
                      WIFSIGNALED(outcome) ? WTERMSIG(outcome) : WEXITSTATUS(outcome), scaler->wanted);
    }
}

void serve_scaler_look(serve_scaler *scaler) {
    uint32_t ranks = atomic_load(&scaler->ranks);
    if (scaler->is_growing && ranks >= scaler->wanted) conclude(scaler, SERVE_OK, ranks, NULL);
}

static void look_again_later(serve_scaler *scaler) {
    struct timeval pause = serve_timeval(scaler->is_growing ? AWAITED_LOOK_SECONDS : REAPING_SECONDS);
    if (scaler->children.count) event_add(scaler->timer, &pause);
}

static void look_at_children(evutil_socket_t descriptor, short what, void *context) {
    (void)descriptor, (void)what;
    serve_scaler *scaler = context;
    base_error error = {0};
    bool is_moving = atomic_load(&scaler->is_moving); /* before the ranks, which a move's end sets first */
    serve_scaler_look(scaler);
    reap(scaler, &error);
    if (scaler->is_growing && !is_moving && !error.status && base_nanoseconds() > scaler->deadline)
        base_fail(&error, REMO_FAILED, "the job did not reach %u ranks in time", scaler->wanted);
    if (error.status) conclude(scaler, SERVE_UNAVAILABLE, 0, error.message);
    look_again_later(scaler);
}

static remo_status launch(serve_scaler *scaler, uint32_t count, base_error *error) {
    const serve_options *options = &scaler->server->options;
    serve_launcher launcher = {options->launcher, options->program, scaler->address, scaler->token_path};
    serve_words command = {0};
    remo_status status = REMO_OK;
    for (uint32_t runs = serve_launcher_command(&launcher, count, &command); runs && !status; runs--) {
        pid_t id;
        status = serve_launcher_spawn(&command, &id, error);
        if (!status) BASE_PUSH(scaler->children, (child){id, true});
    }
    serve_words_free(&command);
    return status;
}

static remo_status check_growth(const serve_scaler *scaler, const engine_gauges *job, base_error *error) {
    uint32_t most = scaler->server->options.launcher ? SERVE_LAUNCHED_NEWCOMERS : SERVE_LOCAL_NEWCOMERS;
    if (scaler->wanted > job->most_ranks)
        return base_fail(error, REMO_FAILED, "this job can have at most %u ranks, not %u", job->most_ranks,
                         scaler->wanted);
    if (scaler->wanted - job->ranks > most)
        return base_fail(error, REMO_FAILED, "one scaling adds at most %u ranks, not %u", most,
                         scaler->wanted - job->ranks);
    return REMO_OK;
}

static void grow(serve_scaler *scaler, const engine_gauges *job) {
    base_error error;
    if (check_growth(scaler, job, &error)) {
        conclude(scaler, SERVE_BAD_REQUEST, 0, error.message);
        return;
    }
    double seconds = serve_seconds_from("REMO_SCALE_SECONDS", SERVE_GROWING_SECONDS);
    scaler->deadline = base_nanoseconds() + (uint64_t)(seconds * 1e9);
    scaler->is_growing = true;
    if (launch(scaler, scaler->wanted - job->ranks, &error)) conclude(scaler, SERVE_UNAVAILABLE, 0, error.message);
    look_again_later(scaler);
}

static void conclude_as_the_engine_says(serve_call *call) {
    serve_scaler *scaler = call->server->scaler;
    engine_verdict verdict = call->request.verdict;
    conclude(scaler, serve_status_of(verdict), scaler->wanted,
             verdict == ENGINE_DONE ? NULL : call->request.error.message);
}

static void compare_with_wanted(serve_call *call) {
    serve_scaler *scaler = call->server->scaler;
    uint32_t ranks = call->request.verdict == ENGINE_DONE ? serve_call_gauges(call).job->ranks : scaler->wanted;
    if (ranks == scaler->wanted) {
        conclude_as_the_engine_says(call);
    } else if (scaler->has_ended) {
        conclude(scaler, SERVE_UNAVAILABLE, 0, "the job is ending");
    } else if (ranks < scaler->wanted) {
        grow(scaler, serve_call_gauges(call).job);
    } else {
        serve_call *shrink = serve_call_new(call->server, NULL, ENGINE_ASK_SHRINK, conclude_as_the_engine_says);
        shrink->request.count = scaler->wanted;
        serve_call_submit(shrink);
    }
}

void serve_scaler_start(serve_scaler *scaler, uint32_t ranks, serve_scaled *done, void *context) {
    scaler->wanted = ranks;
    scaler->done = done;
    scaler->context = context;
    atomic_store(&scaler->ranks, 0);
    serve_call_submit(serve_call_new(scaler->server, NULL, ENGINE_ASK_GAUGES, compare_with_wanted));
}

bool serve_scaler_busy(const serve_scaler *scaler) { return scaler->done; }

void serve_scaler_note_ranks(serve_scaler *scaler, uint32_t ranks, bool has_moved_all) {
    if (has_moved_all) atomic_store(&scaler->ranks, ranks);
    atomic_store(&scaler->is_moving, !has_moved_all);
}

void serve_scaler_end(serve_scaler *scaler) {
    scaler->has_ended = true;
    if (scaler->is_growing) conclude(scaler, SERVE_UNAVAILABLE, 0, "the job is ending");
}

serve_scaler *serve_scaler_new(serve_server *server) {
    const char *token_path = server->options.token_path;
    serve_scaler *scaler = base_alloc(1, sizeof *scaler);
    scaler->server = server;
    scaler->address = serve_address_for_others(&server->address, server->options.launcher);
    if (token_path)
        scaler->token_path =
            *token_path == '/' ? base_format("%s", token_path) : base_format("%s/%s", server->directory, token_path);
    scaler->timer = serve_allocated(evtimer_new(server->loop, look_at_children, scaler));
    return scaler;
}

/* Children that are ranks end with the job, and may be waiting for this one, so they are not waited for. */
void serve_scaler_free(serve_scaler *scaler) {
    base_error unused;
    reap(scaler, &unused);
    event_free(scaler->timer);
    free(scaler->children.items);
    free(scaler->address);
    free(scaler->token_path);
    free(scaler);
}

static void reply_scaled(void *client, int status, uint32_t ranks, const char *failure) {
    if (failure) {
        serve_reply_error_at(client, status, failure, 0);
        return;
    }
    base_bytes json = {0};
    base_bytes_printf(&json, "{\"ranks\":%u}", ranks);
    serve_reply_json(client, status, &json);
    free(json.items);
}

void serve_post_scale(const serve_request *request) {
    const serve_options *options = &request->server->options;
    serve_scaler *scaler = request->server->scaler;
    json_int_t ranks = json_integer_value(json_object_get(request->json, "ranks"));
    if (ranks < 1 || ranks > UINT32_MAX)
        serve_reply_error(request->client, SERVE_BAD_REQUEST, "`ranks` must be a whole number from 1");
    else if (options->most_ranks && (ranks < options->least_ranks || ranks > options->most_ranks))
        serve_reply_error(request->client, SERVE_CONFLICT, "--autoscale keeps this job between %u and %u ranks",
                          options->least_ranks, options->most_ranks);
    else if (serve_scaler_busy(scaler))
        serve_reply_error(request->client, SERVE_CONFLICT, "the job is already scaling to %u ranks", scaler->wanted);
    else
        serve_scaler_start(scaler, (uint32_t)ranks, reply_scaled, request->client);
}
