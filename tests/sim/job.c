#include "sim/job.h"

#include <stdio.h>

#include "sim/oracle.h"

extern const remo_module lib_tasks;

const remo_algorithm *sim_find_algorithm(const char *name) {
    for (uint32_t i = 0; i < remo_module_entry.count; i++)
        if (strcmp(remo_module_entry.algorithms[i]->name, name) == 0) return remo_module_entry.algorithms[i];
    for (uint32_t i = 0; i < lib_tasks.count; i++)
        if (strcmp(lib_tasks.algorithms[i]->name, name) == 0) return lib_tasks.algorithms[i];
    fprintf(stderr, "no algorithm is named %s\n", name);
    abort();
}

static const char *keep(sim_job *job, char *text) {
    BASE_PUSH(job->texts, text);
    return text;
}

/* Absent fields are held back, so that a line ends with its last value. */
static void start_field(base_bytes *text, int *absent) {
    for (; *absent; --*absent) base_bytes_printf(text, " _");
    base_bytes_printf(text, " ");
}

#define WRITE_FIELD(text, absent, is_given, ...) \
    ((is_given) ? (start_field(text, absent), (void)base_bytes_printf(text, __VA_ARGS__)) : (void)++*(absent))

void sim_job_write_events(const sim_scenario *scenario, size_t from, size_t to, base_bytes *text) {
    for (const sim_event *event = scenario->events.items + from; from < to; from++, event++) {
        char src[SIM_ID_BYTES], dst[SIM_ID_BYTES];
        bool on_edge = event->dst != SIM_NO_VERTEX;
        int absent = 0;
        sim_scenario_id(scenario, event->src, src);
        if (on_edge) sim_scenario_id(scenario, event->dst, dst);
        base_bytes_printf(text, "%c %s", event->removes ? '-' : '+', src);
        WRITE_FIELD(text, &absent, on_edge, "%s", dst);
        WRITE_FIELD(text, &absent, on_edge && !event->removes, "%.17g", event->weight);
        if (scenario->timed) WRITE_FIELD(text, &absent, event->has_time, "%d", event->time);
        if (scenario->keyed) WRITE_FIELD(text, &absent, event->key, event->key % 2 ? "k%d" : "%d", event->key);
        WRITE_FIELD(text, &absent, event->has_fee, "fee=%d", event->fee);
        base_bytes_printf(text, "\n");
    }
}

static const char *columns_of(const sim_scenario *scenario) {
    if (scenario->keyed) return scenario->timed ? "op,src,dst,weight,time,key" : "op,src,dst,weight,key";
    return scenario->timed ? "op,src,dst,weight,time" : "op,src,dst,weight";
}

static void write_inputs(sim_job *job, const sim_scenario *scenario, const char *folder) {
    size_t count = scenario->events.count - scenario->posted, files = count || !scenario->live ? scenario->files : 0;
    base_bytes text = {0};
    for (size_t part = 0; part < files; part++, text.count = 0) {
        sim_job_write_events(scenario, count * part / files, count * (part + 1) / files, &text);
        FILE *file = fopen(keep(job, base_format("%s/events-%zu.txt", folder, part)), "w");
        if (!file) continue; /* the run will say so */
        if (text.count) fwrite(text.items, 1, text.count, file);
        fclose(file);
    }
    free(text.items);
    job->config.input_count = files;
}

char *sim_job_assignment(const sim_scenario *scenario, sim_algorithm algorithm) {
    const remo_algorithm *found = sim_find_algorithm(sim_algorithm_names[algorithm]);
    if (!found->param_count || found->params[0].default_text) return NULL;
    base_bytes text = {0};
    base_bytes_printf(&text, "%s", found->params[0].name);
    for (int v = 0; v < (found->params[0].type == REMO_VERTEX ? 1 : scenario->sources); v++) {
        char id[SIM_ID_BYTES];
        sim_scenario_id(scenario, v, id);
        base_bytes_printf(&text, "%c%s", v ? ',' : '=', id);
    }
    return text.items;
}

static remo_status bind(sim_job *job, const sim_scenario *scenario, base_error *error) {
    const remo_algorithm *algorithms[SIM_ALGORITHMS];
    const char *assignments[SIM_ALGORITHMS];
    size_t count = 0, assigned = 0;
    for (sim_algorithm a = 0; a < SIM_ALGORITHMS; a++) {
        const remo_algorithm *algorithm = sim_find_algorithm(sim_algorithm_names[a]);
        if (scenario->stand_in && strcmp(scenario->stand_in->name, algorithm->name) == 0)
            algorithm = scenario->stand_in;
        if (scenario->offered >> a & 1) job->offered[job->config.offered_count++] = algorithm;
        if (!(scenario->algorithms >> a & 1)) continue;
        algorithms[count++] = algorithm;
        char *assignment = sim_job_assignment(scenario, a);
        if (assignment) assignments[assigned++] = keep(job, base_format("%s.%s", algorithm->name, assignment));
        free(assignment);
    }
    return engine_programs_bind(&job->programs, algorithms, count, assignments, assigned, error);
}

static io_span span_of(int units) { return (io_span)units * IO_SPAN_UNIT; }

static void set_time_options(engine_config *config, const sim_scenario *scenario) {
    static const char *const properties[] = {"fee"};
    const sim_time_options *time = &scenario->time;
    unsigned kept_for = scenario->algorithms | scenario->offered;
    config->time = (engine_time_options){
        .has_at = time->has_at,
        .at = io_time_floor(span_of(time->at)),
        .window = span_of(time->window),
        .step = span_of(time->step),
        .has_lateness = time->has_lateness,
        .lateness = time->has_lateness ? span_of(time->lateness) : 0,
        .history = time->history,
        .keeps_events = time->history || (config->keeps_weights && !time->window && !time->has_lateness)};
    config->keeps_contacts = kept_for & SIM_READING_TIMES;
    config->reading.keeps_properties = time->history;
    config->reading.needs_times =
        time->has_at || time->window || time->step || time->has_lateness || config->keeps_contacts;
    config->reading.property_names = properties;
    config->reading.property_count = (kept_for & SIM_READING_FEES) != 0;
    config->keeps_weights |= config->reading.property_count > 0;
}

remo_status sim_job_prepare(sim_job *job, const sim_scenario *scenario, const char *folder, base_error *error) {
    *job = (sim_job){0};
    engine_config *config = &job->config;
    *config = (engine_config){
        .programs = &job->programs,
        .conditions = &job->condition,
        .condition_count = scenario->when && scenario->algorithms & 1U << SIM_BFS,
        .reading = {.block_bytes = scenario->block_bytes, .columns = columns_of(scenario), .header = IO_HEADER_ABSENT},
        .direction = scenario->directed ? IO_DIRECTED : IO_UNDIRECTED,
        .repeats = scenario->repeats,
        .settle_every = scenario->settle_every,
        .snapshot_every = scenario->snapshot_every,
        .snapshot_nanoseconds = scenario->snapshot_nanoseconds,
        .output = ENGINE_TO_FILE,
        .verify = scenario->verify,
        .hub_edges = scenario->hub_edges,
        .live = scenario->live,
        .settles_as_needed = scenario->live && !scenario->settle_every,
        .keeps_weights = scenario->live || scenario->checkpoint_every,
        .offered = job->offered,
        .checkpoint_every = scenario->checkpoint_every,
        .walk_stride = scenario->walk_stride,
        .move_slices = scenario->move_slices,
        .catch_up_budget = scenario->catch_up_budget,
        .most_catch_ups = scenario->most_catch_ups,
        .syncs_at_once = true,
    };
    set_time_options(config, scenario);
    write_inputs(job, scenario, folder);
    config->snapshot_folder = keep(job, base_format("%s/snapshots", folder));
    config->output_path = keep(job, base_format("%s/result.tsv", folder));
    config->alerts_path = keep(job, base_format("%s/alerts.jsonl", folder));
    config->timeline_path = keep(job, base_format("%s/timeline.tsv", folder));
    if (scenario->changes) config->changes_path = keep(job, base_format("%s/changes.jsonl", folder));
    if (scenario->checkpoint_every) config->state_folder = keep(job, base_format("%s/state", folder));
    if (bind(job, scenario, error)) return error->status;
    config->inputs = (const char *const *)job->texts.items;
    return config->condition_count ? engine_condition_parse(&job->condition, &job->programs, SIM_WHEN, error) : REMO_OK;
}

void sim_job_free(sim_job *job) {
    engine_condition_free(&job->condition);
    engine_programs_free(&job->programs);
    for (size_t i = 0; i < job->texts.count; i++) free(job->texts.items[i]);
    free(job->texts.items);
}
