#include "cli/plan.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/core/tuning.h"
#include "io/output/outfile.h"

static bool same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* For files that need not exist yet. */
static bool same_place(const char *a, const char *b) {
    const char *paths[] = {a, b};
    struct stat folders[2];
    for (size_t i = 0; i < 2; i++) {
        const char *slash = strrchr(paths[i], '/');
        char *folder = base_format("%.*s.", slash ? (int)(slash + 1 - paths[i]) : 0, paths[i]);
        bool found = stat(folder, &folders[i]) == 0;
        free(folder);
        if (!found) return false;
        if (slash) paths[i] = slash + 1;
    }
    return strcmp(paths[0], paths[1]) == 0 && folders[0].st_dev == folders[1].st_dev &&
           folders[0].st_ino == folders[1].st_ino;
}

static void list_inputs(cli_plan *plan, size_t first) {
    const cli_words *operands = &plan->options.operands;
    for (size_t i = first; i < operands->count; i++) {
        char *vertices = io_vertex_list_beside(operands->items[i]);
        bool named_too = false;
        for (size_t other = first; vertices && other < operands->count; other++)
            named_too |= same_file(vertices, operands->items[other]);
        if (vertices && !named_too)
            BASE_PUSH(plan->inputs, vertices);
        else
            free(vertices);
        BASE_PUSH(plan->inputs, base_format("%s", operands->items[i]));
    }
}

/* In the order of their bytes, so that a state folder does not depend on that of the algorithms. */
static void add_property(cli_words *properties, const char *name) {
    size_t place = 0;
    while (place < properties->count && strcmp(properties->items[place], name) < 0) place++;
    if (place < properties->count && strcmp(properties->items[place], name) == 0) return;
    BASE_PUSH(*properties, name);
    memmove(properties->items + place + 1, properties->items + place, (properties->count - 1 - place) * sizeof name);
    properties->items[place] = name;
}

static remo_status parse_repeats(const char *word, remo_repeats *repeats, base_error *error) {
    for (*repeats = REMO_REPEATS_LAST; *repeats <= REMO_REPEATS_COUNT; ++*repeats)
        if (strcmp(word, engine_repeats_name(*repeats)) == 0) return REMO_OK;
    return base_fail(error, REMO_WRONG_CALL, "--repeats %.100s: expected last, each, sum, min, max or count", word);
}

/* The option and the programs' `repeats` lines must agree. */
static remo_status settle_repeats(cli_plan *plan, base_error *error) {
    remo_repeats *repeats = &plan->options.config.repeats;
    if (plan->options.repeats && parse_repeats(plan->options.repeats, repeats, error)) return error->status;
    const char *option = "--repeats", *decider = option;
    for (size_t i = 0; i < plan->choice.algorithms.count; i++) {
        const remo_algorithm *algorithm = plan->choice.algorithms.items[i];
        remo_repeats wanted = ENGINE_MEMBER(algorithm, repeats);
        if (wanted && *repeats && wanted != *repeats)
            return base_fail(error, REMO_WRONG_CALL, "%s says `repeats %s`, but %s says `%s`; a job has one rule",
                             algorithm->name, engine_repeats_name(wanted), decider, engine_repeats_name(*repeats));
        if (wanted && (!*repeats || *repeats == REMO_REPEATS_LAST)) *repeats = wanted, decider = algorithm->name;
    }
    if (*repeats > REMO_REPEATS_LAST || !io_options_name_keys(&plan->options.config.reading)) return REMO_OK;
    if (decider != option)
        return base_fail(error, REMO_WRONG_CALL,
                         "%s says `repeats last`, but with a key in --columns every record counts", decider);
    *repeats = REMO_REPEATS_EACH;
    return REMO_OK;
}

/* What is offered by name is kept for from the start. The rest of the library gets what there is. */
static remo_status settle_what_is_kept(cli_plan *plan, base_error *error) {
    engine_config *config = &plan->options.config;
    cli_choice *choice = &plan->choice;
    for (size_t i = 0; i < plan->options.offers.count; i++)
        if (cli_choice_add_list(choice, plan->options.offers.items[i], error)) return error->status;
    for (size_t i = 0; i < choice->algorithms.count; i++) {
        const remo_algorithm *algorithm = choice->algorithms.items[i];
        bool reads_time = algorithm->flags & REMO_RULE_READS_TIME;
        config->keeps_contacts |= reads_time;
        config->reading.needs_times |= reads_time;
        for (uint32_t property = 0; property < engine_property_count(algorithm); property++)
            add_property(&plan->properties, algorithm->properties[property]);
    }
    if (plan->properties.count > REMO_MAX_PROPERTIES)
        return base_fail(error, REMO_WRONG_CALL, "the algorithms read %zu edge properties, more than the limit of %d",
                         plan->properties.count, REMO_MAX_PROPERTIES);
    config->reading.property_names = plan->properties.items;
    config->reading.property_count = plan->properties.count;
    config->keeps_weights |= plan->properties.count > 0;
    if (settle_repeats(plan, error)) return error->status;
    cli_choice_add_library(choice);
    config->offered = choice->algorithms.items;
    config->offered_count = choice->algorithms.count;
    return REMO_OK;
}

remo_status cli_plan_make(cli_plan *plan, const remo_module *module, const char *list, size_t first_input,
                          base_error *error) {
    cli_options *options = &plan->options;
    if ((module && cli_choice_add_module(&plan->choice, module, "this program", error)) ||
        (list && cli_choice_add_list(&plan->choice, list, error)) ||
        engine_programs_bind(&plan->programs, plan->choice.algorithms.items, plan->choice.algorithms.count,
                             options->assignments.items, options->assignments.count, error) ||
        settle_what_is_kept(plan, error))
        return error->status;
    for (size_t i = 0; i < options->conditions.count; i++) {
        BASE_PUSH(plan->conditions, (engine_condition){0});
        if (engine_condition_parse(&plan->conditions.items[i], &plan->programs, options->conditions.items[i], error))
            return error->status;
    }
    list_inputs(plan, first_input);

    engine_config *config = &options->config;
    config->programs = &plan->programs;
    config->conditions = plan->conditions.items;
    config->condition_count = plan->conditions.count;
    config->inputs = (const char *const *)plan->inputs.items;
    config->input_count = plan->inputs.count;
    if (!config->settle_every && (engine_trigger_count(config) || (config->changes_path && !config->snapshot_folder)))
        config->settle_every = ENGINE_WATCHED_SETTLE_EVERY;
    return REMO_OK;
}

remo_status cli_plan_check_files(const cli_plan *plan, base_error *error) {
    const engine_config *config = &plan->options.config;
    const char *outputs[] = {config->output_path,   config->alerts_path,      config->changes_path,
                             config->timeline_path, plan->options.stats_path, config->time.series_path};
    size_t standard_inputs = 0;
    for (size_t i = 0; i < plan->inputs.count; i++) {
        const char *input = plan->inputs.items[i];
        if (strcmp(input, "-") == 0) {
            if (standard_inputs++) return base_fail(error, REMO_WRONG_CALL, "standard input can be read only once");
            continue;
        }
        if (access(input, R_OK) != 0)
            return base_fail(error, REMO_FAILED, "cannot open %s: %s", input, strerror(errno));
        for (size_t o = 0; o < BASE_COUNT(outputs); o++)
            if (outputs[o] && same_file(input, outputs[o]))
                return base_fail(error, REMO_WRONG_CALL, "%s is an input, and would be overwritten", outputs[o]);
    }
    /* The engine opens the rest itself, the feeds last, since opening one empties it. */
    io_outfile *stats = NULL;
    const char *stats_path = plan->options.stats_path;
    struct stat status;
    if (stats_path && strcmp(stats_path, "-") != 0 && stat(stats_path, &status) != 0 &&
        io_outfile_create(stats_path, &stats, error))
        return error->status;
    io_outfile_discard(stats);
    for (size_t o = 0; o < BASE_COUNT(outputs); o++)
        for (size_t other = 0;
             outputs[o] && strcmp(outputs[o], "-") != 0 && strncmp(outputs[o], "/dev/", 5) != 0 && other < o; other++)
            if (outputs[other] && (same_place(outputs[o], outputs[other]) || same_file(outputs[o], outputs[other])))
                return base_fail(error, REMO_WRONG_CALL, "%s is named for two outputs", outputs[o]);
    return REMO_OK;
}

void cli_plan_free(cli_plan *plan) {
    for (size_t i = 0; i < plan->conditions.count; i++) engine_condition_free(&plan->conditions.items[i]);
    for (size_t i = 0; i < plan->inputs.count; i++) free(plan->inputs.items[i]);
    free(plan->conditions.items);
    free(plan->inputs.items);
    free(plan->properties.items);
    engine_programs_free(&plan->programs);
    cli_choice_free(&plan->choice);
    cli_options_free(&plan->options);
}
