/* A job's life: start, gatherings, finish. */
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "api/state.h"
#include "base/hash.h"
#include "cli/start.h"
#include "cli/summary.h"
#include "engine/output/host.h"
#include "engine/pace.h"
#include "net/agree.h"
#include "net/start.h"

remo_status api_enter(remo_job *job) {
    if (job->in_callback)
        return base_fail(&job->error, REMO_WRONG_CALL, "a job may not be used from inside its callback");
    if (job->engine && !engine_finished(job->engine)) return job->error.status = REMO_OK;
    if (job->engine && engine_finished(job->engine)->error.status) job->error = engine_finished(job->engine)->error;
    if (job->engine && !engine_finished(job->engine)->error.status)
        return base_fail(&job->error, REMO_WRONG_CALL, "the job has finished");
    return job->error.status;
}

remo_status api_step_until(remo_job *job, bool (*done)(engine_rank *)) {
    engine_pace pace = {0};
    while (!engine_finished(job->engine) && !(done && done(job->engine))) engine_step_or_rest(job->engine, &pace);
    if (!engine_finished(job->engine)) return job->error.status = REMO_OK; /* forgets a callback's wrong call */
    while (job->net->transport->unsent && !job->net->transport->error.status) net_progress(job->net);
    return (job->error = engine_finished(job->engine)->error).status;
}

static bool has_gathered(engine_rank *engine) { return engine_host_gathered(engine); }

remo_status api_gather(remo_job *job, const char *snapshot_path) {
    if (api_flush(job)) return job->error.status;
    engine_host_gather(job->engine, snapshot_path, false);
    return api_step_until(job, has_gathered);
}

static void pass_alert(const engine_alert *alert, void *context) {
    remo_job *job = context;
    remo_alert passed = {
        .trigger = alert->trigger, .raised = alert->raised, .value = alert->value, .events = alert->events};
    if (!io_id_is_number((base_text){alert->vertex, strlen(alert->vertex)}, &passed.vertex.number))
        passed.vertex = (remo_id){.name = alert->vertex};
    job->in_callback = true;
    job->options.on_alert(&passed, job->options.context);
    job->in_callback = false;
}

static void read_options(remo_job *job, const remo_job_options *given) {
    if (!given || given->size < sizeof job->options) {
        base_fail(&job->error, REMO_WRONG_CALL, "set remo_job_options.size to sizeof(remo_job_options)");
        return;
    }
    job->options = *given;
    for (const char *const *word = given->arguments; word && *word; word++)
        BASE_PUSH(job->words, base_format("%s", *word));
    if (cli_options_parse(&job->plan.options, (const char *const *)job->words.items, job->words.count, &job->error))
        return;
    engine_config *config = &job->plan.options.config;
    if (config->reading.follow)
        base_fail(&job->error, REMO_WRONG_CALL,
                  "with --follow, remo_job_start would never return; feed the events instead");
    if (config->snapshot_nanoseconds)
        base_fail(&job->error, REMO_WRONG_CALL, "a job has no thread to watch the clock; call remo_job_snapshot");
    if (config->live || config->state_folder || job->plan.options.join)
        base_fail(&job->error, REMO_WRONG_CALL, "--listen, --state and --join are for jobs that run by themselves");
    if (!config->output_path) config->output = ENGINE_NO_OUTPUT;
    config->output_descriptor = STDOUT_FILENO;
    config->hosted = true;
    config->keeps_weights = given->keep_weights;
    config->on_alert = given->on_alert ? pass_alert : NULL;
    config->context = job;
}

static uint64_t fingerprint(const remo_job *job) {
    const remo_job_options *options = &job->options;
    base_bytes text = {0};
    base_bytes_printf(&text, "%d %d %u %s", options->on_alert != NULL, options->keep_weights,
                      options->module ? options->module->count : 0, options->algorithms ? options->algorithms : "");
    for (size_t i = 0; i < job->words.count; i++) base_bytes_printf(&text, "\n%s", job->words.items[i]);
    uint64_t hash = base_hash_bytes(text.items, text.count);
    free(text.items);
    return hash;
}

/* The options decide the layout of messages, so ranks that differ would misread each other. Each rank offers its
 * fingerprint as an error, because net_agree then hands rank 0's to all. */
static void compare_options(remo_job *job) {
    base_error own, first;
    base_fail(&own, REMO_WRONG_CALL, "%" PRIx64, fingerprint(job));
    first = own;
    net_agree(job->net, &first);
    if (!job->error.status && strcmp(own.message, first.message) != 0)
        base_fail(&job->error, REMO_WRONG_CALL, "rank %u started the job with other options than rank 0",
                  job->net->rank);
}

remo_status remo_job_start(const remo_job_options *options, remo_job **started) {
    remo_job *job = *started = base_alloc(1, sizeof *job);
    bool is_relayed;
    if (net_start(&job->net, NET_HOSTED, &is_relayed, &job->error)) return job->error.status;
    read_options(job, options);
    compare_options(job);
    if (cli_start_plan(job->net, &job->plan, job->options.module, job->options.algorithms, 0, &job->error))
        return job->error.status;
    job->engine = engine_create(job->net, &job->plan.options.config);
    if (job->net->rank == 0)
        job->stats = cli_summary_open_stats(job->engine, job->plan.options.stats_path, &job->plan.options.config);
    return api_gather(job, NULL);
}

uint32_t remo_job_rank(const remo_job *job) { return job->net ? job->net->rank : 0; }
uint32_t remo_job_ranks(const remo_job *job) { return job->net ? job->net->ranks : 1; }
const char *remo_job_error(const remo_job *job) { return job->error.status ? job->error.message : ""; }

remo_status remo_job_settle(remo_job *job) { return api_enter(job) ? job->error.status : api_gather(job, NULL); }

remo_status remo_job_snapshot(remo_job *job, const char *path) {
    if (api_enter(job)) return job->error.status;
    if (!path || !*path) return base_fail(&job->error, REMO_WRONG_CALL, "a snapshot needs a path");
    /* The second gathering holds the other ranks until rank 0 has the file whole. */
    return api_gather(job, path) ? job->error.status : api_gather(job, NULL);
}

remo_status remo_job_finish(remo_job *job) {
    if (api_enter(job) || api_flush(job)) return job->error.status;
    engine_host_gather(job->engine, NULL, true);
    api_step_until(job, NULL);
    const engine_outcome *outcome = engine_finished(job->engine);
    for (size_t i = 0; i < outcome->warnings.count; i++)
        fprintf(stderr, "remo: warning: %s\n", outcome->warnings.items[i]);
    cli_summary_write_stats(job->stats, outcome, &job->error);
    job->stats = NULL;
    return job->error.status;
}

void remo_job_free(remo_job *job) {
    if (!job || job->in_callback) return;
    if (job->engine) {
        base_fail(&job->error, REMO_FAILED, "rank %u freed the job before it had finished", job->net->rank);
        engine_fail(job->engine, &job->error);
        api_step_until(job, NULL);
        engine_destroy(job->engine);
    }
    net_finish(job->net, job->error.status);
    io_outfile_discard(job->stats);
    cli_plan_free(&job->plan);
    io_block_free(&job->fed);
    for (size_t i = 0; i < job->words.count; i++) free(job->words.items[i]);
    free(job->words.items);
    free(job->values.items);
    free(job->text.items);
    free(job);
}
