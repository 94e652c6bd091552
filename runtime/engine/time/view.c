#include "engine/time/view.h"

#include <float.h>

#include "engine/time/horizon.h"
#include "engine/time/steps.h"

static const char *cause_of_miss(const engine_time_options *options, const engine_course *course) {
    if (options->has_at && options->at < course->earliest) return "--at lies before them";
    if (options->has_at && engine_horizon_expired(options, options->at) >= course->clock)
        return "the window lies after them";
    return options->step && engine_steps_has_none(options, course) ? "no multiple of --step lies among them" : NULL;
}

static void warn(engine_rank *rank, const engine_course *course, const char *cause, const char *hint) {
    const engine_config *config = rank->config;
    base_bytes warning = {0};
    base_bytes_printf(&warning, "the times run from ");
    io_time_write(&warning, course->earliest, course->has_dates, &config->reading.time);
    base_bytes_printf(&warning, " to ");
    io_time_write(&warning, course->clock, course->has_dates, &config->reading.time);
    base_bytes_printf(&warning, ", and %s%s", cause, hint);
    BASE_PUSH(rank->outcome.warnings, warning.items);
}

void engine_view_warn(engine_rank *rank, const engine_course *course) {
    if (course->clock == IO_NO_TIME) return;
    const char *cause = cause_of_miss(&rank->config->time, course);
    if (cause) warn(rank, course, cause, course->has_dates ? "" : "; --time-unit says what such numbers count");
    if (rank->config->time.has_at && course->next_step == IO_END_OF_TIME &&
        rank->outcome.events > rank->outcome.resumed_events)
        warn(rank, course, "an earlier run has taken the window on to --at", ", so there are no further steps");
    io_span exact = ((io_span)1 << DBL_MANT_DIG) * IO_SPAN_UNIT;
    if (rank->config->keeps_contacts &&
        (io_time_value(course->clock) > exact || io_time_value(course->earliest) < -exact))
        warn(rank, course, "edge.time, an f64, rounds those beyond 2^53",
             "; contacts that lie close may count as simultaneous");
}
