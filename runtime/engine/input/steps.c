#include "engine/input/steps.h"

#include "engine/time/horizon.h"

io_time engine_steps_watermark(const engine_config *config, const engine_stream_state *stream_state,
                               io_time earliest_left) {
    if (config->time.has_lateness) return engine_horizon_too_late(&config->time, stream_state->clock) + 1;
    return config->live || config->reading.follow ? stream_state->clock : earliest_left;
}

io_time engine_steps_earliest(const engine_time_options *options, const engine_stream_state *stream_state,
                              const engine_contents *contents) {
    return BASE_MIN(stream_state->earliest,
                    BASE_MAX(contents->earliest, engine_horizon_too_late(options, stream_state->clock) + 1));
}

/* The least multiple of the step that is not before the time. */
static io_time multiple_from(io_time time, io_span step) {
    io_span value = io_time_value(time), past = (value % step + step) % step;
    return past ? io_time_floor(value - past + step) : time;
}

io_time engine_steps_first_open(const engine_config *config, io_time clock) {
    io_time watermark = engine_steps_watermark(config, &(engine_stream_state){.clock = clock}, IO_NO_TIME);
    return watermark <= ENGINE_BEGINNING ? IO_NO_TIME : multiple_from(watermark, config->time.step);
}

static io_time upcoming(const engine_time_options *options, const engine_stream_state *stream_state) {
    return stream_state->next_step == IO_NO_TIME ? multiple_from(stream_state->earliest, options->step)
                                                 : stream_state->next_step;
}

static bool is_within_stream(const engine_time_options *options, const engine_stream_state *stream_state,
                             io_time step) {
    return step <= stream_state->clock && (!options->has_at || step <= options->at);
}

bool engine_steps_is_due(const engine_time_options *options, const engine_stream_state *stream_state,
                         io_time watermark) {
    if (stream_state->clock == IO_NO_TIME) return false;
    if (stream_state->next_step == IO_NO_TIME) return watermark >= stream_state->earliest;
    return stream_state->next_step < watermark && is_within_stream(options, stream_state, stream_state->next_step);
}

bool engine_steps_has_none(const engine_time_options *options, const engine_stream_state *stream_state) {
    return !is_within_stream(options, stream_state, multiple_from(stream_state->earliest, options->step));
}

io_time engine_steps_take(const engine_time_options *options, engine_stream_state *stream_state) {
    io_time step = stream_state->next_step;
    stream_state->next_step =
        step == IO_NO_TIME ? upcoming(options, stream_state) : multiple_from(step + 1, options->step);
    return step;
}

remo_status engine_steps_check(const engine_time_options *options, const engine_stream_state *stream_state,
                               const engine_contents *contents, base_error *error) {
    if (!options->step || contents->latest == IO_NO_TIME) return REMO_OK;
    io_time from = stream_state->next_step != IO_NO_TIME ? stream_state->next_step
                                                         : engine_steps_earliest(options, stream_state, contents);
    io_time to = BASE_MAX(stream_state->clock, contents->latest);
    if (options->has_at) to = BASE_MIN(to, options->at);
    if (to <= from || (io_time_value(to) - io_time_value(from)) / options->step <= ENGINE_MOST_STEPS) return REMO_OK;
    return base_fail(error, REMO_FAILED,
                     "has times that lie more than %d steps apart, which is the limit; choose a longer --step",
                     ENGINE_MOST_STEPS);
}
