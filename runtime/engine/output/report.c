#include "engine/output/report.h"

#include <unistd.h>

#include "engine/core/cells.h"
#include "engine/core/naming.h"
#include "engine/output/collector.h"
#include "engine/output/image.h"
#include "io/output/outfile.h"

typedef struct {
    engine_image image;
    io_row_format format;
    bool is_part, sorted;
    size_t written;
} pending_image;

struct engine_report {
    engine_rank *rank;

    uint64_t captured_in; /* a generation */
    pending_image pending[ENGINE_PENDING_IMAGES];
    uint64_t captured, released, finished; /* images so far */
    engine_row_order row_order;
    engine_cells cells;
    base_bytes bytes;
    io_outfile *part;
};

static char *part_path(const engine_config *config, uint32_t rank) {
    return base_format("%spart-%05u.tsv", config->output_path, rank);
}

static void open_part(void *self) {
    engine_report *report = self;
    engine_rank *rank = report->rank;
    if (rank->config->output != ENGINE_TO_PARTS || rank->halted) return;
    base_error error;
    char *path = part_path(rank->config, rank->number);
    if (io_make_folder(rank->config->output_path, &error) || io_outfile_create(path, &report->part, &error)) {
        report->part = NULL;
        engine_fail(rank, &error);
    }
    free(path);
}

static void refit(void *self) {
    engine_report *report = self;
    engine_cells_free(&report->cells);
    engine_cells_init(&report->cells, report->rank->config->programs);
}

static void release(void *self) {
    engine_report *report = self;
    for (size_t i = 0; i < ENGINE_PENDING_IMAGES; i++) engine_image_free(&report->pending[i].image);
    engine_row_order_free(&report->row_order);
    engine_cells_free(&report->cells);
    io_outfile_discard(report->part);
    free(report->bytes.items);
}

/* True while the cut needs an image and all are still being written. */
static bool awaits_room(void *self) {
    engine_report *report = self;
    engine_rank *rank = report->rank;
    const engine_config *config = rank->config;
    bool is_result = (rank->cut.flags & (CUT_FINAL | CUT_FAILED)) == CUT_FINAL && config->output != ENGINE_NO_OUTPUT;
    bool is_snapshot = rank->cut.flags & CUT_SNAPSHOT || (rank->cut.flags & CUT_STEP && config->snapshot_folder);
    if ((!is_result && !is_snapshot) || report->captured_in == rank->generation) return false;
    if (report->captured - report->finished == ENGINE_PENDING_IMAGES) return true;
    report->captured_in = rank->generation;
    if (report->captured == report->finished)
        report->captured = report->released = report->finished = 0; /* the warm one */

    pending_image *next = &report->pending[report->captured++ % ENGINE_PENDING_IMAGES];
    engine_image_capture(&next->image, rank, &report->row_order);
    next->format = engine_cut_is_ordered_snapshot(rank)            ? (io_row_format)rank->cut.argument
                   : is_result && config->output == ENGINE_TO_FILE ? io_row_format_of(config->output_path)
                                                                   : IO_TSV;
    next->is_part = is_result && config->output == ENGINE_TO_PARTS;
    next->sorted = false;
    next->written = 0;
    engine_collector *collector = ENGINE_PART(rank, collector);
    if (collector && !next->is_part) engine_collector_expect(collector, is_result, next->format);
    return false;
}

static void take_glossary(void *self) {
    engine_report *report = self;
    if (report->released == report->captured) return;
    graph_names *kept = &report->pending[report->released++ % ENGINE_PENDING_IMAGES].image.glossary;
    graph_names *glossary = engine_naming_glossary(report->rank->naming);
    graph_names_free(kept);
    *kept = *glossary;
    *glossary = (graph_names){0};
}

static void add_row(engine_report *report, const pending_image *from) {
    const engine_programs *programs = report->rank->config->programs;
    base_bytes *bytes = &report->bytes;
    io_id *vertex = &report->cells.cells[0].id;
    const uint64_t *row = engine_image_row(&from->image, from->written, vertex);
    engine_cells_fill(&report->cells, row[0], row + 1, &from->image.glossary);

    size_t head_at = bytes->count;
    if (!from->is_part) {
        base_bytes_room(bytes, sizeof(engine_row_head));
        bytes->count += sizeof(engine_row_head);
        base_bytes_add(bytes, vertex->name.bytes, vertex->name.length);
    }
    size_t text_at = bytes->count;
    io_row_write(bytes, from->format, (const char *const *)programs->columns.items, report->cells.cells,
                 programs->columns.count);
    if (from->is_part) return;
    engine_row_head head = {vertex->number, (uint32_t)vertex->name.length, (uint32_t)(bytes->count - text_at)};
    memcpy(bytes->items + head_at, &head, sizeof head);
}

static bool step(void *self) {
    enum { ROWS_AHEAD = 16 };
    engine_report *report = self;
    engine_rank *rank = report->rank;
    if (report->finished == report->released || net_congested(rank->net, NET_ROWS)) return false;
    pending_image *first = &report->pending[report->finished % ENGINE_PENDING_IMAGES];
    const engine_programs *programs = rank->config->programs;
    base_bytes *bytes = &report->bytes;
    bytes->count = 0;
    if (!first->sorted) {
        engine_image_sort(&first->image);
        first->sorted = true;
        if (first->is_part)
            io_row_write_header(bytes, first->format, (const char *const *)programs->columns.items,
                                programs->columns.count);
    }
    /* Rank 0 holds a message from every rank at once, so they shrink as batches do. The last row may overshoot. */
    size_t count = engine_image_count(&first->image), enough = rank->net->batch_words * sizeof(uint64_t) * 15 / 8;
    for (; first->written < count && bytes->count < enough; first->written++) {
        engine_image_prefetch(&first->image, first->written + ROWS_AHEAD);
        add_row(report, first);
    }

    bool last = first->written == count;
    base_error error;
    if (!first->is_part)
        net_post(rank->net, NET_ROWS, 0, 2 * bytes->count + last, bytes->items, bytes->count);
    else if (io_outfile_write(report->part, bytes->items, bytes->count, &error))
        engine_fail(rank, &error);
    report->finished += last;
    return true;
}

bool engine_report_busy(const engine_report *report) { return report->finished < report->captured; }

/* Parts left by an earlier run on more ranks would be read as rows of this one. */
static void remove_surplus_parts(const engine_rank *rank) {
    bool removed = true;
    for (uint32_t surplus = 1; removed || surplus <= rank->net->seats; surplus++) {
        if (net_is_member(rank->net, surplus)) continue;
        char *path = part_path(rank->config, surplus);
        removed = unlink(path) == 0;
        free(path);
    }
}

/* Every rank has written its part, so this one gets its name. */
static void commit_part(void *self) {
    engine_report *report = self;
    io_outfile *part = report->part;
    if (!part) return;
    report->part = NULL;
    if (report->rank->number == 0) remove_surplus_parts(report->rank);
    if (io_outfile_commit(part, &report->rank->outcome.error)) report->rank->outcome.error_is_relayed = false;
}

static bool is_busy(void *report) { return engine_report_busy(report); }

const engine_part engine_report_part = {
    .size = sizeof(engine_report),
    .init = refit,
    .release = release,
    .step[STEP_IN_SPARE_TIME] = step,
    .on[ON_CREATED] = open_part,
    .on[ON_SPELT] = take_glossary,
    .on[ON_ALGORITHMS_CHANGED] = refit,
    .on[ON_COMPLETED] = commit_part,
    .delays[GATE_ROWS] = awaits_room,
    .delays[GATE_PLAN] = is_busy,
    .delays[GATE_TOTALS] = is_busy,
};
