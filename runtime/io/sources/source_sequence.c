/* Reads an input from start to end, taking from a pipe what has arrived. */
#include "io/sources/source_state.h"

#include "io/formats/declared.h"

enum { READ_AHEAD_BYTES = 4096 };

static size_t pending_bytes(const io_source *source) { return source->stream.bytes.count - source->taken; }

/* IO_FLOW_FULL if `wanted` bytes are pending, whatever comes after them. */
static io_flow fill(io_source *source, size_t wanted) {
    /* Detection has just read all there is, and no byte may pass it by. */
    if (source->stage == IO_PROVISIONAL) return IO_FLOW_WAITING;
    if (pending_bytes(source) > wanted) return IO_FLOW_FULL;
    io_stream_drop(&source->stream, source->taken);
    source->taken = 0;
    return io_stream_fill(&source->stream, wanted);
}

/* read_records and read_lines return IO_FLOW_FULL while more input is at hand, and otherwise why there is none. */
static io_flow read_records(io_source *source, io_block *block) {
    const io_format *format = source->reader.layout.format;
    size_t most = BASE_MAX(source->block_bytes / format->record_bytes, 1);
    io_flow flow = fill(source, most * format->record_bytes);
    size_t count = BASE_MIN(most, pending_bytes(source) / format->record_bytes), length = count * format->record_bytes;
    memcpy(io_binary_room(&source->reader, count, block), source->stream.bytes.items + source->taken, length);
    io_binary_decode(&source->reader, count, block);
    source->taken += length;
    if (pending_bytes(source) >= format->record_bytes) return IO_FLOW_FULL;
    if (flow != IO_FLOW_ENDED || !pending_bytes(source)) return flow;
    io_binary_describe_cut(format, pending_bytes(source), &source->stream.error);
    return IO_FLOW_BROKEN;
}

static io_flow read_lines(io_source *source, io_block *block) {
    const base_bytes *bytes = &source->stream.bytes;
    size_t budget = source->block_bytes;
    for (size_t wanted = budget + READ_AHEAD_BYTES;; wanted = 2 * pending_bytes(source) + READ_AHEAD_BYTES) {
        io_flow flow = fill(source, wanted);
        if (source->after_cr && pending_bytes(source)) {
            source->taken += bytes->items[source->taken] == '\n';
            source->after_cr = false;
        }
        const char *start = bytes->items + source->taken, *stop = start + BASE_MIN(budget, pending_bytes(source));
        io_cursor cursor = {.at = start, .end = bytes->items + bytes->count, .final = flow == IO_FLOW_ENDED};
        io_reader_read_text(&source->reader, &cursor, stop, block);
        size_t used = (size_t)(cursor.at - start);
        source->taken += used;
        if (used) source->after_cr = cursor.at == cursor.end && cursor.at[-1] == '\r';
        if (block->faulty || (used >= budget && pending_bytes(source))) return IO_FLOW_FULL;
        if (flow != IO_FLOW_FULL || used >= budget) return flow;
        budget -= used;
    }
}

/* Once the body has all its entries; a followed file has no other end. */
static bool declared_vertices_are_due(const io_source *source, io_flow flow) {
    const io_layout *layout = &source->reader.layout;
    return (flow == IO_FLOW_ENDED || (flow == IO_FLOW_WAITING && source->stream.file.follows)) &&
           source->declared_blocks_read < io_declared_block_count(layout) &&
           source->total.entries >= layout->declared_entries;
}

static io_read read_body(io_source *source, io_block *block) {
    const io_layout *layout = &source->reader.layout;
    if (!source->started) block->tally.lines = layout->lines_before_body;
    source->started = true;
    io_flow flow = layout->format->record_bytes ? read_records(source, block) : read_lines(source, block);
    source->total.entries += block->tally.entries;
    if (flow == IO_FLOW_BROKEN && !block->faulty) io_block_fail(block, 0, "%s", source->stream.error.message);
    if (block->faulty) return IO_READ_END;
    if (declared_vertices_are_due(source, flow)) {
        if (!block->count) io_declared_read_block(layout, source->declared_blocks_read++, block);
        if (declared_vertices_are_due(source, flow)) return IO_READ_MORE;
    }
    return flow == IO_FLOW_FULL ? IO_READ_MORE : flow == IO_FLOW_WAITING ? IO_READ_DRAINED : IO_READ_END;
}

io_read io_source_read_next(io_source *source, io_block *block) {
    io_block_clear(block);
    io_read result = IO_READ_END;
    if (source->stage == IO_UNKNOWN || source->stage == IO_PROVISIONAL) io_source_detect(source);
    if (source->stage == IO_UNKNOWN)
        result = IO_READ_DRAINED;
    else if (!source->finished && source->stage == IO_UNREADABLE)
        io_block_fail(block, source->refused_line, "%s", source->refusal.message);
    else if (!source->finished)
        result = read_body(source, block);
    source->finished = result == IO_READ_END;
    io_source_finish_block(source, block);
    return result;
}
