/* Which times a cut's answers are for. Pure functions, so that a router can work them out at any event. */
#ifndef ENGINE_TIME_HORIZON_H
#define ENGINE_TIME_HORIZON_H

#include "engine/core/config.h"
#include "engine/core/protocol.h"
#include "engine/core/tuning.h"

/* The time of events that come before any that has one. */
#define ENGINE_BEGINNING (IO_NO_TIME + 1)

static inline bool engine_horizon_forgets(const engine_time_options *options) {
    return options->window || options->has_lateness;
}

/* The latest time that is at least `span` before the other. */
static inline io_time engine_time_before(io_time time, io_span span) {
    return time <= ENGINE_BEGINNING ? IO_NO_TIME : io_time_floor(io_time_value(time) - span);
}

/* What was added at or before this has left the window. */
static inline io_time engine_horizon_expired(const engine_time_options *options, io_time view) {
    return options->window ? engine_time_before(view, options->window) : IO_NO_TIME;
}

/* An event at or before this comes too late. */
static inline io_time engine_horizon_too_late(const engine_time_options *options, io_time clock) {
    return options->has_lateness ? engine_time_before(clock, options->lateness + 1) : IO_NO_TIME;
}

/* Old events are forgotten only at cuts. One for each half of a window keeps a small window's memory small. */
static inline bool engine_horizon_wants_cut(const engine_time_options *options, uint64_t events_since_cut,
                                            io_time clock_at_cut, io_time clock) {
    if (!engine_horizon_forgets(options) || events_since_cut < ENGINE_EXPIRE_AFTER) return false;
    return events_since_cut >= ENGINE_EXPIRE_EVERY ||
           (options->window && clock_at_cut <= engine_time_before(clock, options->window / 2));
}

static inline io_time engine_horizon_admit(const engine_time_options *options, io_time step) {
    io_time end = options->has_at ? options->at : IO_END_OF_TIME;
    return options->step ? BASE_MIN(step, end) : end;
}

/* `clock` is the latest time in the stream, and `step` the one that its events lead up to, or IO_END_OF_TIME
 * if an earlier run has left the steps behind. */
static inline engine_horizon engine_horizon_at(const engine_time_options *options, io_time clock, io_time step,
                                               io_time next_step, uint32_t cut) {
    bool is_last = (cut & (CUT_FINAL | CUT_FAILED)) == CUT_FINAL;
    io_time view = options->has_at && (is_last || !options->step || step == IO_END_OF_TIME)
                       ? options->at
                       : BASE_MIN(engine_horizon_admit(options, step), clock);
    io_time expired = engine_horizon_expired(options, view), too_late = engine_horizon_too_late(options, clock);
    return (engine_horizon){view, engine_horizon_admit(options, next_step),
                            BASE_MAX(expired, BASE_MIN(too_late, view))};
}

/* Up to this time, a pair's events reach its rank in the order of their stamps. */
static inline io_time engine_horizon_in_order(const engine_time_options *options) {
    return options->step ? IO_NO_TIME : ENGINE_BEGINNING;
}

#endif
