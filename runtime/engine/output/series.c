#include "engine/output/series.h"

#include "engine/input/sequencer.h"
#include "io/output/outfile.h"

struct engine_series {
    engine_rank *rank;
    char *path;
    bool resumes;
    io_outfile *file;
    io_time last_step;
    base_bytes header, text; /* the header is written again if the algorithms change */
};

/* In every format the time comes first. */
static io_time time_of_row(const engine_series *series, const char *row) {
    row += *row == '{' ? strcspn(row, ":") + 1 : 0;
    row += *row == '"';
    io_time time;
    bool is_date;
    base_error ignored;
    io_time_options options = {.unit_nanoseconds = series->rank->config->reading.time.unit_nanoseconds};
    return io_time_parse((base_text){row, strcspn(row, "\",\t}\n")}, &options, &time, &is_date, &ignored) ? IO_NO_TIME
                                                                                                          : time;
}

static remo_status open_file(engine_series *series, base_error *error) {
    if (strcmp(series->path, "-") == 0) {
        series->file = io_outfile_of_descriptor(series->rank->config->output_descriptor, "standard output");
        return REMO_OK;
    }
    if (!series->resumes) return io_outfile_create_feed(series->path, &series->file, error);
    remo_status status = io_outfile_resume_feed(series->path, &series->file, &series->text, error);
    base_bytes_add(&series->text, "", 1);
    series->last_step = time_of_row(series, series->text.items);
    return status;
}

/* The file beside the snapshots is made only if there turn out to be aggregates. */
void engine_series_open(engine_series *series, bool resumes) {
    engine_rank *rank = series->rank;
    const engine_config *config = rank->config;
    series->resumes = resumes;
    series->last_step = IO_NO_TIME;
    series->path = config->time.series_path ? base_format("%s", config->time.series_path)
                                            : base_format("%s/aggregates.csv", config->snapshot_folder);
    size_t aggregates = 0;
    for (size_t i = 0; i < rank->given->programs->count; i++)
        aggregates += rank->given->programs->items[i].algorithm->aggregate_count;
    if (config->time.series_path && !aggregates && !config->live)
        BASE_PUSH(rank->outcome.warnings, base_format("--series stays empty, since no algorithm has an aggregate"));
    base_error error;
    if (config->time.series_path && !rank->halted && open_file(series, &error)) engine_fail(rank, &error);
}

static void release(void *self) {
    engine_series *series = self;
    io_outfile_discard(series->file);
    free(series->path);
    free(series->header.items);
    free(series->text.items);
}

static void write_row(engine_series *series, io_time step, const char **columns, io_cell *cells, size_t count) {
    const engine_rank *rank = series->rank;
    io_row_format format = io_row_format_of(series->path);
    base_bytes *text = &series->text, date = {0};
    text->count = 0;
    io_row_write_header(text, format, columns, count);
    bool is_known = series->header.items
                        ? text->count == series->header.count &&
                              (!text->count || memcmp(text->items, series->header.items, text->count) == 0)
                        : series->last_step != IO_NO_TIME;
    series->header.count = 0;
    base_bytes_room(&series->header, 0);
    base_bytes_add(&series->header, text->items, text->count);
    if (is_known) text->count = 0;
    io_span value = io_time_value(step);
    if (engine_sequencer_stream_state(ENGINE_PART(rank, sequencer))->has_dates) {
        io_time_write(&date, step, true, &rank->config->reading.time);
        cells[0] = (io_cell){.kind = IO_CELL_ID, .id.name = {date.items, date.count}};
    } else if (value % IO_SPAN_UNIT) {
        cells[0] = (io_cell){.kind = IO_CELL_F64, .f64 = io_time_to_f64(step)};
    } else {
        cells[0] = (io_cell){.kind = IO_CELL_I64, .i64 = (int64_t)(value / IO_SPAN_UNIT)};
    }
    io_row_write(text, format, columns, cells, count);
    free(date.items);
}

void engine_series_add(engine_series *series, io_time step, const char *const *names, const io_cell *cells,
                       size_t count) {
    base_error error;
    if (!series->file && open_file(series, &error)) engine_fail(series->rank, &error);
    if (series->rank->halted || step <= series->last_step) return;
    const char **columns = base_alloc(count + 1, sizeof *columns);
    io_cell *row = base_alloc(count + 1, sizeof *row);
    columns[0] = "time";
    for (size_t i = 0; i < count; i++) columns[i + 1] = names[i], row[i + 1] = cells[i];
    write_row(series, step, columns, row, count + 1);
    series->last_step = step;
    if (io_outfile_write(series->file, series->text.items, series->text.count, &error))
        engine_fail(series->rank, &error);
    free(columns);
    free(row);
}

static void open_at_once(void *self) {
    engine_series *series = self;
    if (!series->rank->config->state_folder) engine_series_open(series, false);
}

const engine_part engine_series_part = {
    .size = sizeof(engine_series),
    .release = release,
    .on[ON_CREATED] = open_at_once,
};
