#include "engine/time/view.h"

#include "engine/time/horizon.h"
#include "engine/time/steps.h"

static const char *cause_of_miss(const engine_time_options *options, const engine_course *course) {
    if (options->has_at && options->at < course->earliest) return "--at lies before them";
    if (options->has_at && engine_horizon_expired(options, options->at) >= course->clock)
        return "the window lies after them";
    return options->step && engine_steps_has_none(options, course) ? "no multiple of --step lies among them" : NULL;
}

char *engine_view_miss(const engine_config *config, const engine_course *course) {
    const char *cause = course->clock == IO_NO_TIME ? NULL : cause_of_miss(&config->time, course);
    if (!cause) return NULL;
    base_bytes warning = {0};
    base_bytes_printf(&warning, "the times run from ");
    io_time_write(&warning, course->earliest, course->has_dates, &config->reading.time);
    base_bytes_printf(&warning, " to ");
    io_time_write(&warning, course->clock, course->has_dates, &config->reading.time);
    base_bytes_printf(&warning, ", and %s%s", cause,
                      course->has_dates ? "" : "; --time-unit says what such numbers count");
    return warning.items;
}
