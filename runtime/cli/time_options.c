#include "cli/time_options.h"

static base_text text_of(const char *word) { return (base_text){word, strlen(word)}; }

static remo_status refuse(const char *option, const char *value, const base_error *cause, base_error *error) {
    return base_fail(error, REMO_WRONG_CALL, "%s %.100s: %.800s", option, value, cause->message);
}

static remo_status parse_span(const char *option, const char *word, const io_time_options *reading, io_span *span,
                              base_error *error) {
    base_error cause;
    return word && io_span_parse(text_of(word), reading, span, &cause) ? refuse(option, word, &cause, error) : REMO_OK;
}

/* --at may be written as the input's times are, or in any way that needs no --time-format. */
static remo_status parse_at(const char *word, const io_time_options *reading, io_time *at, base_error *error) {
    base_error cause, ignored;
    bool is_date;
    if (!io_time_parse(text_of(word), reading, at, &is_date, &cause) ||
        !io_time_parse(text_of(word), &(io_time_options){.unit_nanoseconds = reading->unit_nanoseconds}, at, &is_date,
                       &ignored))
        return REMO_OK;
    return refuse("--at", word, &cause, error);
}

static remo_status check_outputs(const engine_config *config, base_error *error) {
    const engine_time_options *time = &config->time;
    if (time->step && (config->snapshot_every || config->snapshot_nanoseconds))
        return base_fail(error, REMO_WRONG_CALL,
                         "--step and --snapshot-every would write to the same folder; choose one");
    if (time->step && !config->snapshot_folder && !time->series_path)
        return base_fail(error, REMO_WRONG_CALL, "--step needs --snapshot-dir, or --series for the aggregates alone");
    return time->series_path && !time->step ? base_fail(error, REMO_WRONG_CALL, "--series needs --step") : REMO_OK;
}

remo_status cli_time_options_apply(const cli_time_words *words, engine_config *config, base_error *error) {
    engine_time_options *time = &config->time;
    io_time_options *reading = &config->reading.time;
    base_error cause;
    if (words->unit && io_time_unit_parse(text_of(words->unit), &reading->unit_nanoseconds, &cause))
        return refuse("--time-unit", words->unit, &cause, error);
    time->has_at = words->at;
    time->has_lateness = words->lateness;
    if ((words->at && parse_at(words->at, reading, &time->at, error)) ||
        parse_span("--window", words->window, reading, &time->window, error) ||
        parse_span("--step", words->step, reading, &time->step, error) ||
        (words->lateness && !io_span_is_zero(text_of(words->lateness)) &&
         parse_span("--max-lateness", words->lateness, reading, &time->lateness, error)))
        return error->status;
    if (time->history && words->no_history)
        return base_fail(error, REMO_WRONG_CALL, "--history and --no-history contradict each other");
    bool can_be_asked = config->live || config->state_folder;
    time->keeps_events = time->history || (can_be_asked && !words->no_history && !time->window && !time->has_lateness);
    config->reading.keeps_properties = time->history;
    config->reading.needs_times =
        words->at || words->window || words->step || words->lateness || words->unit || reading->format;
    return check_outputs(config, error);
}
