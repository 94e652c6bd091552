#include "engine/time/steps.h"

#include "engine/time/horizon.h"

io_time engine_steps_watermark(const engine_config *config, const engine_course *course, io_time earliest_left) {
    if (config->time.has_lateness) return engine_horizon_too_late(&config->time, course->clock) + 1;
    return config->live || config->reading.follow ? course->clock : earliest_left;
}

io_time engine_steps_earliest(const engine_time_options *options, const engine_course *course,
                              const engine_contents *contents) {
    return BASE_MIN(course->earliest,
                    BASE_MAX(contents->earliest, engine_horizon_too_late(options, course->clock) + 1));
}

/* The least multiple of the step that is not before the time. */
static io_time multiple_from(io_time time, io_span step) {
    io_span value = io_time_value(time), past = (value % step + step) % step;
    return past ? io_time_floor(value - past + step) : time;
}

io_time engine_steps_first_open(const engine_config *config, io_time clock) {
    io_time watermark = engine_steps_watermark(config, &(engine_course){.clock = clock}, IO_NO_TIME);
    return watermark <= ENGINE_BEGINNING ? IO_NO_TIME : multiple_from(watermark, config->time.step);
}

static io_time upcoming(const engine_time_options *options, const engine_course *course) {
    return course->next_step == IO_NO_TIME ? multiple_from(course->earliest, options->step) : course->next_step;
}

static bool is_within_stream(const engine_time_options *options, const engine_course *course, io_time step) {
    return step <= course->clock && (!options->has_at || step <= options->at);
}

bool engine_steps_is_due(const engine_time_options *options, const engine_course *course, io_time watermark) {
    if (course->clock == IO_NO_TIME) return false;
    if (course->next_step == IO_NO_TIME) return watermark >= course->earliest;
    return course->next_step < watermark && is_within_stream(options, course, course->next_step);
}

bool engine_steps_has_none(const engine_time_options *options, const engine_course *course) {
    return !is_within_stream(options, course, multiple_from(course->earliest, options->step));
}

io_time engine_steps_take(const engine_time_options *options, engine_course *course) {
    io_time step = course->next_step;
    course->next_step = step == IO_NO_TIME ? upcoming(options, course) : multiple_from(step + 1, options->step);
    return step;
}

remo_status engine_steps_check(const engine_time_options *options, const engine_course *course,
                               const engine_contents *contents, base_error *error) {
    if (!options->step || contents->latest == IO_NO_TIME) return REMO_OK;
    io_time from =
        course->next_step != IO_NO_TIME ? course->next_step : engine_steps_earliest(options, course, contents);
    io_time to = BASE_MAX(course->clock, contents->latest);
    if (options->has_at) to = BASE_MIN(to, options->at);
    if (to <= from || (io_time_value(to) - io_time_value(from)) / options->step <= ENGINE_MOST_STEPS) return REMO_OK;
    return base_fail(error, REMO_FAILED,
                     "has times that lie more than %d steps apart, which is the limit; choose a longer --step",
                     ENGINE_MOST_STEPS);
}
