/* Tells the user when the stream's times do not suit what was asked, as happens if they are in another unit. */

#include <float.h>

#include "engine/input/steps.h"
#include "engine/time/horizon.h"

static const char *cause_of_miss(const engine_time_options *options, const engine_stream_state *stream_state) {
    if (options->has_at && options->at < stream_state->earliest) return "--at lies before them";
    if (options->has_at && engine_horizon_expired(options, options->at) >= stream_state->clock)
        return "the window lies after them";
    return options->step && engine_steps_has_none(options, stream_state) ? "no multiple of --step lies among them"
                                                                         : NULL;
}

static void warn(engine_rank *rank, const engine_stream_state *stream_state, const char *cause, const char *hint) {
    const engine_config *config = rank->config;
    base_bytes warning = {0};
    base_bytes_printf(&warning, "the times run from ");
    io_time_write(&warning, stream_state->earliest, stream_state->has_dates, &config->reading.time);
    base_bytes_printf(&warning, " to ");
    io_time_write(&warning, stream_state->clock, stream_state->has_dates, &config->reading.time);
    base_bytes_printf(&warning, ", and %s%s", cause, hint);
    BASE_PUSH(rank->outcome.warnings, warning.items);
}

void engine_warn_of_times(engine_rank *rank, const engine_stream_state *stream_state) {
    if (stream_state->clock == IO_NO_TIME) return;
    const char *cause = cause_of_miss(&rank->config->time, stream_state);
    if (cause)
        warn(rank, stream_state, cause, stream_state->has_dates ? "" : "; --time-unit says what such numbers count");
    if (rank->config->time.has_at && stream_state->next_step == IO_END_OF_TIME &&
        rank->outcome.events > rank->outcome.resumed_events)
        warn(rank, stream_state, "an earlier run has taken the window on to --at", ", so there are no further steps");
    io_span exact = ((io_span)1 << DBL_MANT_DIG) * IO_SPAN_UNIT;
    if (rank->config->keeps_contacts &&
        (io_time_value(stream_state->clock) > exact || io_time_value(stream_state->earliest) < -exact))
        warn(rank, stream_state, "edge.time, an f64, rounds those beyond 2^53",
             "; contacts that lie close may count as simultaneous");
}
