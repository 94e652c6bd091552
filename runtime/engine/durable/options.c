/* The options that decide what stored events mean, and so must be the same in every run on a folder. */
#include <inttypes.h>

#include "engine/durable/manifest.h"

static void add(base_bytes *options, const char *name, const char *value) {
    base_bytes_add(options, name, strlen(name) + 1);
    base_bytes_add(options, value, strlen(value) + 1);
}

static void add_time(base_bytes *options, const char *name, io_time time) {
    base_bytes text = {0};
    io_time_write(&text, time, false, &(io_time_options){0});
    add(options, name, text.items);
    free(text.items);
}

void engine_manifest_describe_options(const engine_config *config, base_bytes *options) {
    const engine_time_options *time = &config->time;
    if (config->direction == IO_DIRECTED) add(options, "--directed", "");
    if (config->direction == IO_UNDIRECTED) add(options, "--undirected", "");
    if (time->has_at) add_time(options, "--at", time->at);
    if (time->window) add_time(options, "--window", io_time_floor(time->window));
    if (time->step) add_time(options, "--step", io_time_floor(time->step));
    if (time->has_lateness) add_time(options, "--max-lateness", io_time_floor(time->lateness));
    if (engine_keeps_records(config)) add(options, "--repeats", engine_repeats_name(config->repeats));
    if (time->history) add(options, "--history", "");
    if (!time->keeps_events && !time->window && !time->has_lateness) add(options, "--no-history", "");
    base_bytes text = {0};
    uint64_t unit = config->reading.time.unit_nanoseconds;
    base_bytes_printf(&text, "%" PRIu64 "ns", unit);
    if (unit && unit != 1000000000) add(options, "--time-unit", text.items);
    text.count = 0;
    base_bytes_printf(&text, "%s", config->keeps_contacts ? "edge.time" : "");
    for (size_t i = 0; i < config->reading.property_count; i++)
        base_bytes_printf(&text, "%sedge.%s", text.count ? ", " : "", config->reading.property_names[i]);
    if (text.count) add(options, "algorithms that read", text.items);
    free(text.items);
}

static const char *value_after(const char *name) { return name + strlen(name) + 1; }

/* The first option of `these` that `those` lack or have with another value; NULL if there is none. */
static const char *first_unmatched(const base_bytes *these, const base_bytes *those) {
    for (size_t at = 0, length; at < these->count; at += length) {
        const char *option = these->items + at;
        length = (size_t)(value_after(value_after(option)) - option);
        bool found = false;
        for (size_t other = 0; other < those->count;
             other = (size_t)(value_after(value_after(those->items + other)) - those->items))
            found |= length <= those->count - other && memcmp(option, those->items + other, length) == 0;
        if (!found) return option;
    }
    return NULL;
}

remo_status engine_manifest_check_options(const engine_manifest *manifest, const engine_config *config,
                                          base_error *error) {
    base_bytes now = {0}, then = {0};
    engine_manifest_describe_options(config, &now);
    then.count = manifest->options.count;
    then.items = base_alloc(then.count + 2, 1); /* ends any name and value that a damaged one leaves open */
    if (then.count) memcpy(then.items, manifest->options.items, then.count);
    const char *lacking = first_unmatched(&then, &now), *option = lacking ? lacking : first_unmatched(&now, &then);
    if (option)
        base_fail(error, REMO_FAILED, "%s was made %s %s%s%s; run it as it was, or use another folder",
                  config->state_folder, lacking ? "with" : "without", option, *value_after(option) ? " " : "",
                  value_after(option));
    free(now.items);
    free(then.items);
    return option ? error->status : REMO_OK;
}
