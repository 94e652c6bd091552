#include "perf/report/report.h"

#include <unistd.h>

#include "io/output/outfile.h"
#include "perf/report/html.h"
#include "perf/report/json.h"
#include "perf/report/svg.h"

/* Closes the file, and empties `content` for its next use. */
static remo_status pour(base_bytes *content, io_outfile *file, base_error *error) {
    remo_status status = io_outfile_write(file, content->items, content->count, error);
    content->count = 0;
    if (!status) return io_outfile_commit(file, error);
    io_outfile_discard(file);
    return status;
}

static remo_status save(base_bytes *content, const char *folder, const char *name, base_error *error) {
    char *path = base_format("%s/%s", folder, name);
    io_outfile *file;
    remo_status status = io_outfile_create(path, &file, error);
    if (!status) status = pour(content, file, error);
    free(path);
    return status;
}

static void add_json(const perf_plan *plan, json_t *circumstances, base_bytes *content) {
    json_t *results = report_json(plan, circumstances);
    char *text = json_dumps(results, JSON_INDENT(2) | JSON_REAL_PRECISION(9));
    base_bytes_printf(content, "%s\n", text);
    free(text);
    json_decref(results);
}

remo_status report_write(const perf_plan *plan, base_error *error) {
    const char *folder = plan->settings->output;
    report_tables tables = report_tables_of(plan);
    report_charts charts = report_charts_of(plan);
    json_t *circumstances = report_circumstances(plan);
    base_bytes content = {0};

    add_json(plan, circumstances, &content);
    remo_status status = save(&content, folder, "results.json", error);
    if (!status) {
        report_html(plan, circumstances, &tables, &charts, &content);
        status = save(&content, folder, "report.html", error);
    }
    for (size_t i = 0; !status && i < charts.count; i++) {
        report_chart_draw(&charts.items[i], &content);
        status = save(&content, folder, charts.items[i].file_name, error);
    }
    /* The tables go out even if the folder cannot be written: a long run is not to be lost. */
    content.count = 0;
    report_tables_print(&tables, &content);
    if (pour(&content, io_outfile_of_descriptor(STDOUT_FILENO, "standard output"), error)) status = REMO_FAILED;

    free(content.items);
    json_decref(circumstances);
    report_charts_free(&charts);
    report_tables_free(&tables);
    return status;
}
