/* Reads any numbered block of a plain file.
 *
 *   file     [ head ][ block 0 ][ block 1 ] ... [ block n-1 ]    then the blocks of declared vertices
 *
 * A block holds the records that begin within it. Block 0 also counts the lines of the head. */
#include "io/sources/source_state.h"

#include "io/formats/declared.h"

/* Read past a block's end in the same call, since its last line usually ends there. */
enum { READ_AHEAD_BYTES = 512 };

uint64_t io_source_split_bytes(const io_source *source) {
    bool splits = source->stage == IO_SETTLED && io_stream_is_seekable(&source->stream) &&
                  !source->reader.layout.format->counts_lines;
    return splits ? source->stream.file.shared_bytes : 0;
}

static uint64_t stride_of(const io_source *source) {
    size_t record_bytes = source->reader.layout.format->record_bytes;
    return record_bytes ? BASE_MAX(source->block_bytes / record_bytes, 1) * record_bytes : source->block_bytes;
}

static uint64_t body_block_count(const io_source *source, uint64_t split_bytes) {
    uint64_t offset = source->reader.layout.body_offset;
    return split_bytes > offset ? (split_bytes - offset - 1) / stride_of(source) + 1 : 1;
}

uint64_t io_source_block_count(const io_source *source, uint64_t split_bytes) {
    if (source->stage != IO_SETTLED) return 1;
    return body_block_count(source, split_bytes) + io_declared_block_count(&source->reader.layout);
}

static uint64_t block_offset(const io_source *source, uint64_t split_bytes, uint64_t index) {
    return BASE_MIN(source->reader.layout.body_offset + index * stride_of(source), split_bytes);
}

static void read_records(io_source *source, uint64_t begin, uint64_t end, io_block *block) {
    const io_format *format = source->reader.layout.format;
    size_t length = end - begin, count = length / format->record_bytes;
    base_error error;
    void *room = io_binary_room(&source->reader, count, block);
    if (length % format->record_bytes)
        io_binary_describe_cut(format, length % format->record_bytes, &error);
    else if (!io_input_file_read_at(&source->stream.file, begin, room, length, &error)) {
        io_binary_decode(&source->reader, count, block);
        return;
    }
    io_block_fail(block, 0, "%s", error.message);
}

/* The window holds the file's bytes from `origin` on. This extends it up to `end`. */
static remo_status load(io_source *source, uint64_t origin, uint64_t end, base_error *error) {
    base_bytes *window = &source->window;
    size_t more = end - origin - window->count;
    char *room = base_bytes_room(window, more + IO_PADDING);
    remo_status status = io_input_file_read_at(&source->stream.file, origin + window->count, room, more, error);
    if (!status) window->count += more;
    io_pad(window);
    return status;
}

/* Loads a block with the byte before it, and finds where in the file its first line begins; perhaps past the block. */
static remo_status load_block(io_source *source, uint64_t split_bytes, uint64_t index, uint64_t *origin,
                              uint64_t *first, base_error *error) {
    uint64_t begin = block_offset(source, split_bytes, index), end = block_offset(source, split_bytes, index + 1);
    *origin = begin - (index > 0 || source->reader.layout.lines_before_body > 0);
    *first = begin;
    source->window.count = 0;
    remo_status status = load(source, *origin, BASE_MIN(end + READ_AHEAD_BYTES, split_bytes), error);
    if (status || *origin == begin) return status;
    io_cursor cursor = {.at = source->window.items, .end = source->window.items + source->window.count};
    io_cursor_pass(&cursor, io_find_line_end(cursor.at, cursor.end));
    *first = *origin + (uint64_t)(cursor.at - source->window.items);
    return REMO_OK;
}

/* Ends the window with the line that holds its byte `last`, or where that line has proved too long. */
static remo_status load_last_line(io_source *source, uint64_t split_bytes, uint64_t origin, size_t last,
                                  base_error *error) {
    base_bytes *window = &source->window;
    while (true) {
        io_cursor cursor = {.at = window->items + last, .end = window->items + window->count};
        if (io_cursor_line(&cursor, &(base_text){0})) {
            window->count = (size_t)(cursor.at - window->items);
            io_pad(window);
            return REMO_OK;
        }
        size_t read_ahead = window->count - last;
        if (origin + window->count == split_bytes || read_ahead > IO_MAX_LINE_BYTES) return REMO_OK;
        remo_status status = load(source, origin, BASE_MIN(origin + window->count + read_ahead, split_bytes), error);
        if (status) return status;
    }
}

static bool read_lines(io_source *source, uint64_t split_bytes, uint64_t index, io_block *block) {
    const base_bytes *window = &source->window;
    uint64_t end = block_offset(source, split_bytes, index + 1), origin, first;
    base_error error;
    if (!index) block->tally.lines = source->reader.layout.lines_before_body;
    if (load_block(source, split_bytes, index, &origin, &first, &error) ||
        (first < end && load_last_line(source, split_bytes, origin, end - 1 - origin, &error))) {
        io_block_fail(block, 0, "%s", error.message);
        return true;
    }
    if (first >= end) return true;
    io_cursor cursor = {.at = window->items + (first - origin),
                        .end = window->items + window->count,
                        .final = origin + window->count == split_bytes};
    const char *stop = window->items + (end - origin);
    io_reader_read_text(&source->reader, &cursor, stop, block);
    return block->faulty || cursor.at >= stop;
}

bool io_source_read_block(io_source *source, uint64_t split_bytes, uint64_t index, io_block *block) {
    io_block_clear(block);
    if (!io_source_split_bytes(source)) {
        io_block_fail(block, 0, "the file is not the same on every rank, or changed while it was being read");
        return true;
    }
    const io_layout *layout = &source->reader.layout;
    uint64_t body_blocks = body_block_count(source, split_bytes);
    bool is_whole = true;
    if (index >= body_blocks)
        io_declared_read_block(layout, index - body_blocks, block);
    else if (layout->format->record_bytes)
        read_records(source, block_offset(source, split_bytes, index), block_offset(source, split_bytes, index + 1),
                     block);
    else
        is_whole = read_lines(source, split_bytes, index, block);
    if (!is_whole) io_block_clear(block);
    io_source_finish_block(source, block);
    return is_whole;
}

void io_source_resume(io_source *source, uint64_t index) {
    uint64_t origin, first;
    if (load_block(source, source->stream.file.shared_bytes, index, &origin, &first, &source->refusal)) {
        source->stage = IO_UNREADABLE;
        return;
    }
    io_stream_seek(&source->stream, first);
    source->taken = 0;
    source->after_cr = false;
    source->started = index > 0;
}
