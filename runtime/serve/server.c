#include "serve/server.h"

#include <errno.h>
#include <linux/mempolicy.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "net/start.h"
#include "serve/feed.h"
#include "serve/launcher.h"
#include "serve/limits.h"
#include "serve/routes.h"
#include "serve/scale.h"

remo_status serve_options_check(const serve_options *options, base_error *error) {
    bool autoscales = options->least_ranks || options->most_ranks;
    if (!options->address) {
        const char *stray = options->token_path ? "--token-file"
                            : options->launcher ? "--launcher"
                            : autoscales        ? "--autoscale"
                                                : NULL;
        return stray ? base_fail(error, REMO_WRONG_CALL, "%s needs --listen", stray) : REMO_OK;
    }
    serve_address address;
    if (serve_address_parse(options->address, &address, error)) return error->status;
    if (!address.path && !options->token_path)
        return base_fail(error, REMO_WRONG_CALL,
                         "listening on TCP needs --token-file, since anybody could connect; unix:PATH needs none");
    if (autoscales && (!options->least_ranks || options->least_ranks > options->most_ranks))
        return base_fail(error, REMO_WRONG_CALL, "--autoscale MIN:MAX needs 1 <= MIN <= MAX, not %u:%u",
                         options->least_ranks, options->most_ranks);
    return options->launcher ? serve_launcher_check(options->launcher, error) : REMO_OK;
}

static void finish_call(serve_call *call) {
    if (call->finish) call->finish(call);
    serve_call_free(call);
}

static void read_mail(evutil_socket_t descriptor, short what, void *context) {
    (void)descriptor, (void)what;
    serve_server *server = context;
    serve_mailbox_drain(&server->replies, finish_call);
    for (size_t i = 0; i < ENGINE_FEEDS; i++) serve_feed_deliver(server->feeds[i]);
    serve_scaler_look(server->scaler);
}

/* libevent switches reading and writing on and off several times for each request; a change list sums that up. */
static struct event_base *new_loop(void) {
    struct event_config *config = serve_allocated(event_config_new());
    event_config_set_flag(config,
                          EVENT_BASE_FLAG_NOLOCK | EVENT_BASE_FLAG_EPOLL_USE_CHANGELIST | EVENT_BASE_FLAG_IGNORE_ENV);
    struct event_base *loop = event_base_new_with_config(config);
    event_config_free(config);
    return loop;
}

static remo_status prepare(serve_server *server, base_error *error) {
    const serve_options *options = &server->options;
    int failures = !serve_mailbox_init(&server->requests), listener;
    failures += !serve_mailbox_init(&server->bodies);
    failures += !serve_mailbox_init(&server->replies);
    if (failures || !(server->loop = new_loop()) || !(server->directory = getcwd(NULL, 0)))
        return base_fail(error, REMO_FAILED, "cannot start the HTTP server: %s", strerror(errno));
    if (serve_options_check(options, error) || serve_address_parse(options->address, &server->address, error) ||
        serve_token_read(options->token_path, &server->token, error) ||
        serve_address_listen(&server->address, &listener, error))
        return error->status;
    server->connections = serve_connections_open(server->loop, listener, &server->token, serve_route, server);
    server->mail =
        serve_allocated(event_new(server->loop, server->replies.descriptor, EV_READ | EV_PERSIST, read_mail, server));
    event_add(server->mail, NULL);
    for (size_t i = 0; i < ENGINE_FEEDS; i++) server->feeds[i] = serve_feed_new();
    server->scaler = serve_scaler_new(server);
    if (options->most_ranks) server->autoscaler = serve_autoscaler_new(server);
    return REMO_OK;
}

remo_status serve_open(const serve_options *options, serve_server **opened, base_error *error) {
    serve_server *server = *opened = base_alloc(1, sizeof *server);
    server->options = *options;
    if (!prepare(server, error)) return REMO_OK;
    serve_close(server);
    *opened = NULL;
    return error->status;
}

static void send_last_replies(serve_server *server) {
    serve_connections_stop_accepting(server->connections);
    read_mail(-1, 0, server);
    serve_scaler_end(server->scaler);
    for (size_t i = 0; i < ENGINE_FEEDS; i++) serve_feed_end(server->feeds[i]);
    event_base_loopexit(server->loop, &(struct timeval){.tv_sec = SERVE_CLOSING_SECONDS});
    while (serve_connections_busy(server->connections) && !event_base_got_exit(server->loop))
        event_base_loop(server->loop, EVLOOP_ONCE);
}

/* A launched rank is bound to a core, which it keeps busy. Helper threads, and newcomers after them, go anywhere. */
static void leave_the_ranks_core(void) {
    if (!net_launched()) return;
    cpu_set_t every;
    memset(&every, 0xff, sizeof every);
    sched_setaffinity(0, sizeof every, &every);
    syscall(SYS_set_mempolicy, MPOL_DEFAULT, NULL, 0);
}

enum { HTTP_SLICE_NANOSECONDS = 100000, RESET_ON_FORK = 1 };

/* From Linux 6.12, a thread with a shorter time slice takes a core from a busy rank as soon as it wakes. */
static void ask_for_short_slices(void) {
    struct {
        uint32_t size, policy;
        uint64_t flags;
        int32_t nice;
        uint32_t priority;
        uint64_t slice_nanoseconds, deadline, period;
    } attributes = {0};
    if (syscall(SYS_sched_getattr, 0, &attributes, sizeof attributes, 0) || attributes.policy != SCHED_OTHER) return;
    attributes.slice_nanoseconds = HTTP_SLICE_NANOSECONDS;
    attributes.flags = RESET_ON_FORK; /* newcomers that it starts get the usual ones */
    syscall(SYS_sched_setattr, 0, &attributes, 0);
}

static void *run_http_thread(void *context) {
    serve_server *server = context;
    leave_the_ranks_core();
    ask_for_short_slices();
    while (!atomic_load(&server->closing)) event_base_loop(server->loop, EVLOOP_ONCE);
    send_last_replies(server);
    serve_connections_drop_all(server->connections);
    while (serve_mailbox_drain(&server->replies, finish_call)) continue;
    return NULL;
}

static void *run_parsing_thread(void *server) {
    leave_the_ranks_core();
    serve_parse_bodies(server);
    return NULL;
}

static bool start_thread(serve_server *server, pthread_t *thread, void *(*run)(void *), const char *name) {
    sigset_t every, before;
    sigfillset(&every);
    pthread_sigmask(SIG_SETMASK, &every, &before);
    int failure = pthread_create(thread, NULL, run, server);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (failure) {
        base_error error;
        base_fail(&error, REMO_FAILED, "cannot start a thread for the HTTP server: %s", strerror(failure));
        engine_fail(server->engine, &error);
    } else {
        pthread_setname_np(*thread, name);
    }
    return !failure;
}

static void hear_line(void *context, engine_feed feed, uint64_t number, base_text line) {
    serve_server *server = context;
    if (serve_feed_add(server->feeds[feed], number, line)) serve_mailbox_signal(&server->replies);
}

static void hear_ranks(void *context, uint32_t ranks, bool has_moved_all) {
    serve_server *server = context;
    serve_scaler_note_ranks(server->scaler, ranks, has_moved_all);
    serve_mailbox_signal(&server->replies);
}

void serve_start(serve_server *server, engine_rank *engine) {
    server->engine = engine;
    engine_listen(engine, &(engine_listener){.context = server, .line = hear_line, .ranks_changed = hear_ranks});
    engine_wake_on(engine, server->requests.descriptor);
    server->has_parsing_thread = start_thread(server, &server->parsing_thread, run_parsing_thread, "remo-parse");
    server->has_http_thread =
        server->has_parsing_thread && start_thread(server, &server->http_thread, run_http_thread, "remo-http");
    if (!server->has_http_thread || (server->options.quiet && !server->address.port_was_picked)) return;
    char *name = serve_address_name(&server->address);
    fprintf(stderr, "remo: listening on %s\n", name);
    free(name);
}

static void submit_to_engine(serve_call *call) { engine_submit(call->server->engine, &call->request); }

bool serve_step(serve_server *server) {
    return serve_mailbox_is_signalled(&server->requests) && serve_mailbox_drain(&server->requests, submit_to_engine);
}

/* In the order in which calls travel, so that every one comes back to the HTTP thread before that ends. */
static void stop_threads(serve_server *server) {
    serve_mailbox_close(&server->bodies);
    if (server->has_parsing_thread) pthread_join(server->parsing_thread, NULL);
    serve_mailbox_close(&server->requests);
    atomic_store(&server->closing, true);
    serve_mailbox_signal(&server->replies);
    if (server->has_http_thread) pthread_join(server->http_thread, NULL);
}

void serve_close(serve_server *server) {
    if (!server) return;
    serve_address_release(&server->address);
    if (server->engine) stop_threads(server);
    if (server->connections) {
        if (server->autoscaler) serve_autoscaler_free(server->autoscaler);
        serve_scaler_free(server->scaler);
        for (size_t i = 0; i < ENGINE_FEEDS; i++) serve_feed_free(server->feeds[i]);
        event_free(server->mail);
        serve_connections_free(server->connections);
    }
    if (server->loop) event_base_free(server->loop);
    serve_mailbox_destroy(&server->requests);
    serve_mailbox_destroy(&server->bodies);
    serve_mailbox_destroy(&server->replies);
    free(server->directory);
    free(server);
}
