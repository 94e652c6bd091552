#include "cli/drive.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/signals.h"
#include "cli/summary.h"
#include "engine/pace.h"
#include "engine/queries/request.h"
#include "net/start.h"

#define PROGRESS_NANOSECONDS UINT64_C(5000000000)
#define STOP_GRACE_NANOSECONDS UINT64_C(500000000)

static volatile sig_atomic_t interrupted;

static void note_interruption(int signal_number) {
    (void)signal_number;
    interrupted = 1;
}

int cli_drive_prepare(void) {
    int results = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    cli_catch_endings(note_interruption, true);
    return results;
}

void cli_print_error(const base_error *error) {
    if (error->status) fprintf(stderr, "remo: %s\n", error->message);
}

typedef struct {
    engine_rank *engine;
    bool shows_progress, warns_at_once;
    int job_socket;
    uint64_t started, shown_at, shown_events, socket_closed_at;
    size_t warnings;
} driver;

static void add_warnings(driver *self, base_bytes *lines) {
    const engine_outcome *outcome = engine_so_far(self->engine);
    while (self->warnings < outcome->warnings.count)
        base_bytes_printf(lines, "remo: warning: %s\n", outcome->warnings.items[self->warnings++]);
}

static void print_lines(base_bytes *lines) {
    if (lines->count) fwrite(lines->items, 1, lines->count, stderr);
    free(lines->items);
    *lines = (base_bytes){0};
}

/* A job that ends in good order says so first, by another way. */
static void check_job_socket(driver *self, uint64_t now) {
    if (!self->socket_closed_at && poll(&(struct pollfd){.fd = self->job_socket, .events = POLLIN}, 1, 0) > 0)
        self->socket_closed_at = now;
    if (!self->socket_closed_at || now - self->socket_closed_at < STOP_GRACE_NANOSECONDS) return;
    base_error error;
    base_fail(&error, REMO_FAILED, "the job that this process joined has gone");
    engine_abandon(self->engine, &error);
}

static void between_steps(driver *self) {
    uint64_t now = base_nanoseconds(), events = engine_events_applied(self->engine);
    base_bytes lines = {0};
    if (self->warns_at_once) add_warnings(self, &lines);
    print_lines(&lines);
    if (self->job_socket >= 0) check_job_socket(self, now);
    if (!self->shows_progress || now - self->shown_at < PROGRESS_NANOSECONDS || events == self->shown_events) return;
    cli_summary_print_progress(self->shown_events = events, (double)((self->shown_at = now) - self->started) * 1e-9);
}

static void step_to_the_end(driver *self, serve_server *server) {
    enum { STEPS_PER_CHECK = 1024 };
    engine_pace pace = {0};
    for (uint64_t steps = 1; !engine_finished(self->engine); steps++) {
        bool slept = engine_step_or_rest(self->engine, &pace);
        if (server) serve_step(server);
        if (interrupted) interrupted = 0, engine_interrupt(self->engine);
        if (slept || steps % STEPS_PER_CHECK == 0) between_steps(self);
    }
}

void cli_drive(net_port *net, const cli_options *options, serve_server *server, int job_socket, base_error *error) {
    const engine_config *config = &options->config;
    bool leads = net->rank == 0;
    driver self = {.engine = engine_create(net, config),
                   .shows_progress = leads && !options->quiet && !config->live,
                   .warns_at_once = config->live || config->reading.follow || config->state_folder,
                   .job_socket = job_socket};
    self.started = self.shown_at = base_nanoseconds();
    io_outfile *stats = leads ? cli_summary_open_stats(self.engine, options->stats_path, config) : NULL;
    if (server && !engine_finished(self.engine)) serve_start(server, self.engine);
    step_to_the_end(&self, server);

    const engine_outcome *outcome = engine_finished(self.engine);
    *error = outcome->error;
    base_bytes last_lines = {0};
    add_warnings(&self, &last_lines);
    if (outcome->complete && !options->quiet) cli_summary_write(outcome, config, &last_lines);
    cli_summary_write_stats(stats, outcome, error);
    if (error->status) print_lines(&last_lines); /* at once, since the launcher kills the rest when one rank fails */
    if (!outcome->error_is_relayed || config->is_newcomer) cli_print_error(error);
    if (server) {
        engine_close_requests(self.engine);
        serve_close(server);
    }
    engine_destroy(self.engine);
    /* Leaving the launcher gives it time to take the results. Open MPI 5 would put a half-read row into these lines. */
    net_finish(net, error->status);
    print_lines(&last_lines);
}
