#include "sim/trial.h"

#include <dirent.h>
#include <stdio.h>
#include <unistd.h>

#include "sim/judge.h"
#include "sim/oracle.h"

typedef BASE_VECTOR(char *) text_list;

extern const remo_module lib_tasks;

const remo_algorithm *sim_find_algorithm(const char *name) {
    for (uint32_t i = 0; i < remo_module_entry.count; i++)
        if (strcmp(remo_module_entry.algorithms[i]->name, name) == 0) return remo_module_entry.algorithms[i];
    for (uint32_t i = 0; i < lib_tasks.count; i++)
        if (strcmp(lib_tasks.algorithms[i]->name, name) == 0) return lib_tasks.algorithms[i];
    fprintf(stderr, "no algorithm is named %s\n", name);
    abort();
}

static const char *keep(text_list *kept, char *text) {
    BASE_PUSH(*kept, text);
    return text;
}

static void write_stream(const sim_scenario *scenario, size_t part, const char *path) {
    FILE *file = fopen(path, "w");
    if (!file) return; /* the run will say so */
    size_t count = scenario->events.count;
    for (size_t i = count * part / scenario->files; i < count * (part + 1) / scenario->files; i++) {
        const sim_event *event = &scenario->events.items[i];
        char id[SIM_ID_BYTES];
        sim_scenario_id(scenario, event->src, id);
        fprintf(file, "%c %s", event->removes ? '-' : '+', id);
        if (event->dst != SIM_NO_VERTEX) {
            sim_scenario_id(scenario, event->dst, id);
            fprintf(file, event->removes ? " %s" : " %s %.17g", id, event->weight);
        }
        fputc('\n', file);
    }
    fclose(file);
}

static remo_status bind(const sim_scenario *scenario, engine_programs *programs, text_list *kept, base_error *error) {
    const remo_algorithm *algorithms[SIM_ALGORITHMS];
    const char *assignments[SIM_ALGORITHMS];
    size_t count = 0, assigned = 0;
    for (sim_algorithm a = 0; a < SIM_ALGORITHMS; a++) {
        if (!(scenario->algorithms >> a & 1)) continue;
        const remo_algorithm *algorithm = algorithms[count++] = sim_find_algorithm(sim_algorithm_names[a]);
        if (!algorithm->param_count || algorithm->params[0].default_text) continue;
        base_bytes text = {0};
        base_bytes_printf(&text, "%s.%s", algorithm->name, algorithm->params[0].name);
        for (int v = 0; v < (algorithm->params[0].type == REMO_VERTEX ? 1 : scenario->sources); v++) {
            char id[SIM_ID_BYTES];
            sim_scenario_id(scenario, v, id);
            base_bytes_printf(&text, "%c%s", v ? ',' : '=', id);
        }
        assignments[assigned++] = keep(kept, text.items);
    }
    return engine_programs_bind(programs, algorithms, count, assignments, assigned, error);
}

static remo_status run(const sim_scenario *scenario, const engine_config *config, sim_figures *figures,
                       base_error *error) {
    sim_network *network = sim_network_create(&scenario->network, config);
    remo_status status = sim_network_run(network, error);
    const engine_outcome *outcome = sim_network_outcome(network);
    if (!status && outcome->error.status) status = (*error = outcome->error).status;
    if (!status) status = sim_judge(scenario, config->snapshot_folder, outcome, error);
    if (!status)
        *figures = (sim_figures){outcome->totals, outcome->hubs, outcome->snapshots.count, sim_network_digest(network)};
    sim_network_destroy(network);
    return status;
}

static remo_status run_in(const sim_scenario *scenario, const char *folder, sim_figures *figures, base_error *error) {
    text_list kept = {0};
    for (size_t part = 0; part < scenario->files; part++)
        write_stream(scenario, part, keep(&kept, base_format("%s/events-%zu.txt", folder, part)));
    engine_programs programs;
    engine_condition condition = {0};
    bool when = scenario->when && scenario->algorithms & 1U << SIM_BFS;
    engine_config config = {
        .programs = &programs,
        .conditions = &condition,
        .condition_count = when,
        .input_count = scenario->files,
        .reading = {.block_bytes = scenario->block_bytes, .columns = "op,src,dst,weight", .header = IO_HEADER_ABSENT},
        .direction = scenario->directed ? IO_DIRECTED : IO_UNDIRECTED,
        .settle_every = scenario->settle_every,
        .snapshot_every = scenario->snapshot_every,
        .snapshot_nanoseconds = scenario->snapshot_nanoseconds,
        .snapshot_folder = folder,
        .output = ENGINE_TO_FILE,
        .verify = scenario->verify,
        .hub_edges = scenario->hub_edges,
    };
    config.output_path = keep(&kept, base_format("%s/result.tsv", folder));
    config.alerts_path = keep(&kept, base_format("%s/alerts.jsonl", folder));
    config.timeline_path = keep(&kept, base_format("%s/timeline.tsv", folder));
    if (scenario->changes) config.changes_path = keep(&kept, base_format("%s/changes.jsonl", folder));
    remo_status status = bind(scenario, &programs, &kept, error);
    config.inputs = (const char *const *)kept.items;
    if (!status && when) status = engine_condition_parse(&condition, &programs, SIM_WHEN, error);
    if (!status) status = run(scenario, &config, figures, error);
    engine_condition_free(&condition);
    engine_programs_free(&programs);
    for (size_t i = 0; i < kept.count; i++) free(kept.items[i]);
    free(kept.items);
    return status;
}

static void remove_folder(const char *folder) {
    DIR *listing = opendir(folder);
    if (!listing) return;
    for (const struct dirent *entry; (entry = readdir(listing));) unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
    rmdir(folder);
}

remo_status sim_trial(const sim_scenario *scenario, sim_figures *figures, base_error *error) {
    /* In memory where possible, since every snapshot is a file. */
    char in_memory[] = "/dev/shm/remo-sim-XXXXXX", on_disk[] = "/tmp/remo-sim-XXXXXX";
    const char *folder = mkdtemp(in_memory) ? in_memory : mkdtemp(on_disk);
    if (!folder) return base_fail(error, REMO_FAILED, "cannot make a folder in /tmp");
    base_error cause;
    if (run_in(scenario, folder, figures, &cause))
        return base_fail(error, REMO_FAILED, "%.800s (files in %s)", cause.message, folder);
    remove_folder(folder);
    return REMO_OK;
}
