/* Events from the caller. */
#include <math.h>

#include "api/state.h"
#include "engine/core/requirements.h"
#include "engine/output/host.h"
#include "io/values/encoding.h"

enum { BLOCK_EVENTS = 1 << 14 };

remo_status api_check_id(const remo_id *id, base_error *error) {
    if (!id->name) return REMO_OK;
    size_t length = strnlen(id->name, IO_MAX_NAME_BYTES + 1);
    if (!length || length > IO_MAX_NAME_BYTES)
        return base_fail(error, REMO_WRONG_CALL, "a name has 1 to %d bytes", IO_MAX_NAME_BYTES);
    return io_is_utf8((base_text){id->name, length}) ? REMO_OK
                                                     : base_fail(error, REMO_WRONG_CALL, "a name is not UTF-8");
}

static bool is_on_edge(const remo_event *event) {
    return event->action == REMO_ADD_EDGE || event->action == REMO_REMOVE_EDGE;
}

static remo_status check(const remo_job *job, const remo_event *event, base_error *error) {
    if ((unsigned)event->action > REMO_REMOVE_VERTEX)
        return base_fail(error, REMO_WRONG_CALL, "%d is no remo_action", (int)event->action);
    if (api_check_id(&event->src, error) || (is_on_edge(event) && api_check_id(&event->dst, error)))
        return error->status;
    if (event->action != REMO_ADD_EDGE) return REMO_OK;
    if (!isfinite(event->weight)) return base_fail(error, REMO_WRONG_CALL, "the weight is not finite");
    return engine_requirements_check(&job->plan.options.config, event->weight, NULL, error);
}

static uint64_t id_in(io_block *block, const remo_id *id) {
    return id->name ? io_block_id_of_text(block, (base_text){id->name, strlen(id->name)})
                    : io_block_id_of_number(block, id->number);
}

remo_status api_flush(remo_job *job) {
    if (!job->fed.count) return REMO_OK;
    if (api_step_until(job, engine_host_may_feed)) return job->error.status;
    engine_host_feed(job->engine, &job->fed);
    return REMO_OK;
}

remo_status remo_job_feed_keyed_sized(remo_job *job, const remo_event *events, const char *const *keys, size_t count,
                                      size_t event_size) {
    if (api_enter(job)) return job->error.status;
    if (keys && !engine_keeps_records(&job->plan.options.config))
        return base_fail(&job->error, REMO_WRONG_CALL,
                         "keys need a job that was started with --repeats each, sum, min, max or count");
    if (event_size != sizeof *events)
        return base_fail(&job->error, REMO_WRONG_CALL, "this program was built for a later version of Remo");
    if (count && !events) return base_fail(&job->error, REMO_WRONG_CALL, "the events are NULL");
    base_error cause;
    for (size_t i = 0; i < count; i++)
        if (check(job, &events[i], &cause))
            return base_fail(&job->error, cause.status, "event %zu: %.900s", i, cause.message);
    for (size_t i = 0; i < count; i++) {
        const remo_event *event = &events[i];
        uint64_t src = id_in(&job->fed, &event->src),
                 dst = is_on_edge(event) ? id_in(&job->fed, &event->dst) : IO_NO_ID;
        io_block_add(&job->fed, event->action == REMO_REMOVE_EDGE || event->action == REMO_REMOVE_VERTEX, src, dst,
                     event->action == REMO_ADD_EDGE ? event->weight : 1, job->fed.count + 1);
        job->fed.has_ops = true;
        if (keys && keys[i] && *keys[i] && is_on_edge(event))
            io_block_set_key(&job->fed, io_key_of_text((base_text){keys[i], strlen(keys[i])}));
        if (job->fed.count == BLOCK_EVENTS && api_flush(job)) return job->error.status;
    }
    return REMO_OK;
}

remo_status remo_job_feed_sized(remo_job *job, const remo_event *events, size_t count, size_t event_size) {
    return remo_job_feed_keyed_sized(job, events, NULL, count, event_size);
}
