/* api_replay ALGORITHMS [ARGUMENT...]: each rank makes the calls listed in the file RANK.calls, and writes what it
 * learns to RANK.seen. Fields are separated by tabs; an id that is all digits is passed as a number.
 *
 *   + SRC DST WEIGHT [KEY]    - SRC DST [_ KEY]    + VERTEX    - VERTEX    (the key _ is none)
 *   settle    read [VERTEX]    walk    snapshot PATH */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <remo/job.h>

static FILE *seen;

static remo_id id_of(const char *text) {
    if (!text || text[strspn(text, "0123456789")]) return (remo_id){.name = text};
    return (remo_id){.number = strtoull(text, NULL, 10)};
}

/* Tells a number from a name. */
static void note_id(remo_id id) {
    if (id.name)
        fprintf(seen, "\t'%s", id.name);
    else
        fprintf(seen, "\t%" PRIu64, id.number);
}

static void note_alert(const remo_alert *alert, void *context) {
    (void)context;
    fputs("alert", seen);
    note_id(alert->vertex);
    fprintf(seen, "\t%s\t%d\t%s\t%" PRIu64 "\n", alert->trigger, alert->raised, alert->value, alert->events);
}

static void note_edge(remo_id src, remo_id dst, double weight, void *context) {
    (void)context;
    fputs("edge", seen);
    note_id(src);
    note_id(dst);
    fprintf(seen, "\t%.17g\n", weight);
}

static remo_status note_row(remo_job *job, const char *vertex) {
    remo_id id = id_of(vertex);
    const remo_row *row;
    remo_status status = remo_job_read(job, vertex ? &id : NULL, &row);
    if (status || !vertex) return status;
    fprintf(seen, "row\t%s", vertex);
    for (size_t i = 0; row && i < row->count; i++) fprintf(seen, "\t%s=%s", row->columns[i], row->values[i]);
    fputc('\n', seen);
    return REMO_OK;
}

static remo_status make_call(remo_job *job, char *line) {
    const char *fields[5];
    for (size_t i = 0; i < 5; i++) fields[i] = strtok(i ? NULL : line, "\t\n");
    const char *verb = fields[0] ? fields[0] : "settle";
    if (strcmp(verb, "settle") == 0) return remo_job_settle(job);
    if (strcmp(verb, "read") == 0) return note_row(job, fields[1]);
    if (strcmp(verb, "walk") == 0) return remo_job_walk_edges(job, note_edge, NULL);
    if (strcmp(verb, "snapshot") == 0) return remo_job_snapshot(job, fields[1]);

    remo_event event = {.src = id_of(fields[1]), .dst = id_of(fields[2])};
    if (fields[3]) event.weight = strtod(fields[3], NULL);
    if (*verb == '+')
        event.action = fields[2] ? REMO_ADD_EDGE : REMO_ADD_VERTEX;
    else
        event.action = fields[2] ? REMO_REMOVE_EDGE : REMO_REMOVE_VERTEX;
    if (fields[4] && strcmp(fields[4], "_") != 0) return remo_job_feed_keyed(job, &event, &fields[4], 1);
    return remo_job_feed(job, &event, 1);
}

static FILE *open_own(const remo_job *job, const char *ending, const char *mode) {
    char path[32];
    snprintf(path, sizeof path, "%u.%s", remo_job_rank(job), ending);
    FILE *file = fopen(path, mode);
    if (!file) perror(path), abort();
    return file;
}

int main(int argc, char **argv) {
    if (argc < 2) return REMO_WRONG_CALL;
    remo_job_options options = {.size = sizeof options,
                                .algorithms = argv[1],
                                .arguments = (const char *const *)argv + 2,
                                .on_alert = note_alert,
                                .keep_weights = true};
    remo_job *job;
    seen = stdout; /* for alerts raised by input files, before the rank is known */
    remo_status status = remo_job_start(&options, &job);
    FILE *calls = open_own(job, "calls", "r");
    seen = open_own(job, "seen", "w");
    for (char line[3 * 4096]; !status && fgets(line, sizeof line, calls);) status = make_call(job, line);
    if (!status) status = remo_job_finish(job);
    if (status) fprintf(stderr, "%s\n", remo_job_error(job));
    remo_job_free(job);
    fclose(calls);
    fclose(seen);
    return status;
}
