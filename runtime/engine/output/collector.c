#include "engine/output/collector.h"

#include <inttypes.h>

#include "engine/input/sequencer.h"
#include "engine/output/report.h"
#include "io/output/outfile.h"

typedef struct {
    uint64_t position, generation, cut_time;
    io_row_format format;
    bool is_result;
    char *path; /* of a snapshot; NULL for one that goes to the order's descriptor */
    engine_snapshot_order order;
} expected_report;

/* One rank's rows. */
typedef struct {
    net_queue messages;
    size_t offset; /* in the first */
    io_id vertex;  /* of the row that is next */
    base_text text;
} row_source;

typedef enum { ROW_READY, ROW_NOT_YET, ROW_NO_MORE } row_state;

struct engine_collector {
    engine_rank *rank;
    BASE_VECTOR(expected_report) expected;
    BASE_VECTOR(engine_snapshot_order) orders; /* whose cuts are yet to settle */
    uint64_t cut_time;
    io_outfile *result, *file; /* `file` is NULL between reports */
    base_error refusal;        /* why an order will not get its snapshot */
    base_bytes bytes;
    row_source *row_sources;
    BASE_VECTOR(row_source *) heap, waiting; /* with a row ready, least first; and without */
};

/* At the start, so that a path that cannot be written fails the job at once. */
static void open_outputs(void *self) {
    engine_collector *collector = self;
    engine_rank *rank = collector->rank;
    const engine_config *config = rank->config;
    collector->row_sources = base_alloc(rank->net->seats, sizeof *collector->row_sources);
    if (rank->halted) return;
    base_error error;
    if (config->output == ENGINE_TO_DESCRIPTOR)
        collector->result = io_outfile_of_descriptor(config->output_descriptor, "standard output");
    if ((config->snapshot_folder && io_make_folder(config->snapshot_folder, &error)) ||
        (config->output == ENGINE_TO_FILE && io_outfile_create(config->output_path, &collector->result, &error)))
        engine_fail(rank, &error);
}

static void release(void *self) {
    engine_collector *collector = self;
    for (uint32_t peer = 0; peer < collector->rank->net->seats; peer++)
        net_queue_free(&collector->row_sources[peer].messages);
    io_outfile_discard(collector->result);
    io_outfile_discard(collector->file);
    for (size_t i = 0; i < collector->expected.count; i++) free(collector->expected.items[i].path);
    free(collector->expected.items);
    free(collector->orders.items);
    free(collector->bytes.items);
    free(collector->row_sources);
    free(collector->heap.items);
    free(collector->waiting.items);
}

/* A snapshot's latency counts from here. */
static void note_cut(void *self) {
    engine_collector *collector = self;
    if (collector->rank->cut.flags & (CUT_SNAPSHOT | CUT_STEP))
        collector->cut_time = net_nanoseconds(collector->rank->net);
}

void engine_collector_order(engine_collector *collector, const engine_part *asker, engine_snapshot_order order) {
    BASE_PUSH(collector->orders, order);
    engine_sequencer_cut_for(ENGINE_PART(collector->rank, sequencer), asker, CUT_SNAPSHOT,
                             order.path ? io_row_format_of(order.path) : IO_TSV);
}

char *engine_collector_snapshot_path(const engine_rank *rank, const engine_cut_record *cut, const char *ending) {
    const engine_config *config = rank->config;
    if (!(cut->flags & CUT_STEP))
        return base_format("%s/%012" PRIu64 ".%s", config->snapshot_folder, cut->position, ending);
    base_bytes path = {0};
    base_bytes_printf(&path, "%s/", config->snapshot_folder);
    io_time_write(&path, cut->horizon.view, engine_sequencer_stream_state(ENGINE_PART(rank, sequencer))->has_dates,
                  &config->reading.time);
    base_bytes_printf(&path, ".%s", ending);
    return path.items;
}

void engine_collector_expect(engine_collector *collector, bool is_result, io_row_format format) {
    const engine_rank *rank = collector->rank;
    expected_report report = {rank->position, rank->generation, collector->cut_time, format, is_result, NULL, {0}};
    if (engine_cut_is_ordered_snapshot(rank)) {
        report.order = collector->orders.items[0];
        BASE_REMOVE(collector->orders, 0, 1);
        if (report.order.path) report.path = base_format("%s", report.order.path);
    } else if (!is_result) {
        report.path = engine_collector_snapshot_path(rank, &rank->cut, "tsv");
    }
    BASE_PUSH(collector->expected, report);
}

uint64_t engine_collector_oldest(const engine_collector *collector) {
    return collector->expected.count ? collector->expected.items->generation : UINT64_MAX;
}

bool engine_collector_busy(const engine_collector *collector) { return collector->expected.count; }

static remo_status begin(engine_collector *collector, base_error *error) {
    const engine_rank *rank = collector->rank;
    const expected_report *report = collector->expected.items;
    const engine_programs *programs = rank->config->programs;
    io_row_write_header(&collector->bytes, report->format, (const char *const *)programs->columns.items,
                        programs->columns.count);
    NET_EACH_MEMBER(peer, rank->net) BASE_PUSH(collector->waiting, &collector->row_sources[peer]);
    if (report->is_result) {
        collector->file = collector->result;
        collector->result = NULL;
        return REMO_OK;
    }
    if (report->path) return io_outfile_create(report->path, &collector->file, error);
    collector->file = io_outfile_of_descriptor(report->order.descriptor, "the snapshot");
    return REMO_OK;
}

static remo_status finish(engine_collector *collector, base_error *error) {
    engine_rank *rank = collector->rank;
    expected_report report = collector->expected.items[0];
    BASE_REMOVE(collector->expected, 0, 1);
    io_outfile *file = collector->file;
    collector->file = NULL;
    if (report.is_result) {
        collector->result = file;
        return REMO_OK;
    }
    if (!report.path) {
        io_outfile_discard(file);
        report.order.done(report.order.context, report.position, &collector->refusal);
        collector->refusal.status = REMO_OK;
        return REMO_OK;
    }
    free(report.path);
    if (io_outfile_commit(file, error)) return error->status;
    double seconds = engine_seconds_since(rank, report.cut_time);
    BASE_PUSH(rank->outcome.snapshots, (engine_snapshot_time){report.position, seconds});
    return REMO_OK;
}

BASE_INLINE row_state next_row(net_port *net, row_source *from) {
    const net_message *message;
    while ((message = from->messages.first) && from->offset == message->header.stamp / 2) {
        bool last = message->header.stamp % 2;
        net_release(net, net_queue_pop(&from->messages));
        from->offset = 0;
        if (last) return ROW_NO_MORE;
    }
    if (!message) return ROW_NOT_YET;
    const char *row = (const char *)message->words + from->offset, *name = row + sizeof(engine_row_head);
    engine_row_head head;
    memcpy(&head, row, sizeof head);
    from->vertex = (io_id){head.number, {head.name_length ? name : NULL, head.name_length}};
    from->text = (base_text){name + head.name_length, head.text_length};
    from->offset += sizeof head + head.name_length + head.text_length;
    return ROW_READY;
}

BASE_INLINE bool comes_before(const row_source *a, const row_source *b) {
    if (!a->vertex.name.bytes && !b->vertex.name.bytes) return a->vertex.number < b->vertex.number;
    return io_id_compare(&a->vertex, &b->vertex) < 0;
}

BASE_INLINE void sink_first(row_source **heap, size_t count) {
    for (size_t place = 0, child; (child = 2 * place + 1) < count; place = child) {
        if (child + 1 < count) child += comes_before(heap[child + 1], heap[child]);
        size_t better =
            place + (child - place) * comes_before(heap[child], heap[place]); /* no branch: it is a toss-up */
        row_source *upper = heap[place];
        heap[place] = heap[better];
        heap[better] = upper;
    }
}

static bool admit_waiting(engine_collector *collector) {
    size_t before = collector->waiting.count;
    while (collector->waiting.count) {
        row_source *next = collector->waiting.items[collector->waiting.count - 1];
        row_state state = next_row(collector->rank->net, next);
        if (state == ROW_NOT_YET) break;
        collector->waiting.count--;
        if (state == ROW_NO_MORE) continue;
        BASE_PUSH(collector->heap, next);
        row_source **heap = collector->heap.items;
        for (size_t place = collector->heap.count - 1; place && comes_before(next, heap[(place - 1) / 2]);
             place = (place - 1) / 2) {
            heap[place] = heap[(place - 1) / 2];
            heap[(place - 1) / 2] = next;
        }
    }
    return collector->waiting.count < before;
}

static void merge(engine_collector *collector) {
    row_source **heap = collector->heap.items;
    base_bytes bytes = collector->bytes;
    size_t count = collector->heap.count;
    for (row_state state = ROW_READY; count && state != ROW_NOT_YET && bytes.count < ENGINE_WRITE_BYTES;) {
        base_bytes_add(&bytes, heap[0]->text.bytes, heap[0]->text.length);
        state = next_row(collector->rank->net, heap[0]);
        if (state == ROW_NOT_YET) BASE_PUSH(collector->waiting, heap[0]);
        if (state != ROW_READY) heap[0] = heap[--count];
        sink_first(heap, count);
    }
    collector->bytes = bytes;
    collector->heap.count = count;
}

static remo_status write_some(engine_collector *collector, bool *moved, base_error *error) {
    *moved = !collector->file;
    if (!collector->file && begin(collector, error)) return error->status;
    *moved |= admit_waiting(collector);
    if (collector->waiting.count) return REMO_OK;
    *moved = true;
    merge(collector);
    bool whole = !collector->heap.count && !collector->waiting.count;
    if (!whole && collector->bytes.count < ENGINE_WRITE_BYTES) return REMO_OK;
    bool is_asked = !collector->expected.items->is_result && !collector->expected.items->path;
    if (io_outfile_write(collector->file, collector->bytes.items, collector->bytes.count,
                         is_asked ? &collector->refusal : error) &&
        !is_asked)
        return error->status;
    collector->bytes.count = 0;
    return whole ? finish(collector, error) : REMO_OK;
}

remo_status engine_collector_commit_result(engine_collector *collector, base_error *error) {
    io_outfile *result = collector->result;
    collector->result = NULL;
    return result ? io_outfile_commit(result, error) : REMO_OK;
}

static bool step(void *self) {
    engine_collector *collector = self;
    if (!collector->expected.count) return false;
    for (net_message *rows; (rows = net_receive(collector->rank->net, NET_ROWS));)
        net_queue_push(&collector->row_sources[rows->header.source].messages, rows);
    bool moved;
    base_error error;
    if (write_some(collector, &moved, &error)) engine_fail(collector->rank, &error);
    return moved;
}

static bool is_busy(void *collector) { return engine_collector_busy(collector); }

const engine_part engine_collector_part = {
    .size = sizeof(engine_collector),
    .release = release,
    .step[STEP_IN_SPARE_TIME] = step,
    .on[ON_CREATED] = open_outputs,
    .on[ON_CUT_OPENED] = note_cut,
    .delays[GATE_PLAN] = is_busy,
    .delays[GATE_END] = is_busy,
};
