/* Opens an input and settles its layout. */
#include "io/sources/source_state.h"

#include <inttypes.h>
#include <stdio.h>

#include "io/values/encoding.h"
#include "io/values/ending.h"

enum {
    DEFAULT_BLOCK_BYTES = 256 << 10,
    MAX_BLOCK_BYTES = 1 << 30,
    FIRST_HEAD_BYTES = 16 << 10,
    MAX_HEAD_BYTES = 16 << 20
};

remo_status io_options_parse(const io_options *options, const io_format **forced, io_columns *columns,
                             base_error *error) {
    if (options->time.format && io_time_format_check(options->time.format, error)) return error->status;
    if (options->property_count > IO_MAX_PROPERTIES)
        return base_fail(error, REMO_WRONG_CALL, "%zu properties are read, past the limit of %d",
                         options->property_count, IO_MAX_PROPERTIES);
    *forced = NULL;
    if (options->format && !io_text_is(io_text_of(options->format), "auto")) {
        *forced = io_format_named(io_text_of(options->format));
        if (!*forced)
            return base_fail(error, REMO_WRONG_CALL, "--format %s is unknown; the formats are %s", options->format,
                             IO_FORMAT_NAMES);
    }
    remo_status status = io_columns_parse(options->columns, columns, error);
    if (status) return status;
    if (io_columns_map(columns) && *forced && !(*forced)->takes_columns)
        return base_fail(error, REMO_WRONG_CALL, "--columns does not apply to --format %s", options->format);
    if (columns->by_name && options->header == IO_HEADER_ABSENT)
        return base_fail(error, REMO_WRONG_CALL, "--columns by name needs a header, which --no-header rules out");
    return REMO_OK;
}

remo_status io_options_check(const io_options *options, base_error *error) {
    const io_format *forced;
    io_columns columns;
    return io_options_parse(options, &forced, &columns, error);
}

static void describe(io_source *source) {
    const io_stream *stream = &source->stream;
    const char *encoding = stream->content == IO_CONTENT_UTF16 ? "UTF-16, "
                           : source->reader.saw_windows_1252   ? "Windows-1252, "
                                                               : "";
    const char *layout = source->reader.layout.format ? source->reader.layout.description : "nothing read";
    snprintf(source->description, sizeof source->description, "%s%s%s%s",
             stream->decompressor ? io_compression_name(stream->compression) : "", stream->decompressor ? ", " : "",
             encoding, layout);
}

static void refuse(io_source *source, uint64_t line, const base_error *refusal) {
    source->stage = IO_UNREADABLE;
    source->refusal = *refusal;
    source->refused_line = line;
}

static bool reads_alike(const io_layout *a, const io_layout *b) {
    return a->format == b->format && a->lines_before_body == b->lines_before_body && a->separator == b->separator &&
           a->third_is_time == b->third_is_time && !memcmp(&a->roles, &b->roles, sizeof a->roles);
}

/* More of a pipe has arrived since its first events went out. They cannot be taken back. */
static void confirm(io_source *source, io_head *head, io_verdict verdict) {
    if (head->needs_more && verdict != IO_ACCEPTED) return;
    if (verdict == IO_ACCEPTED && reads_alike(&head->layout, &source->reader.layout)) {
        source->reader.layout = head->layout;
        if (!head->needs_more) source->stage = IO_SETTLED;
        return;
    }
    if (verdict == IO_ACCEPTED)
        io_head_refuse(head, 0,
                       "the first lines arrived alone and were read as edges, but the lines after them show another "
                       "layout (%s); say so with --header or --format",
                       head->layout.description);
    refuse(source, 0, &head->refusal);
}

static void adopt(io_source *source, const io_head *head) {
    const base_bytes *bytes = &source->stream.bytes;
    source->stage = head->needs_more ? IO_PROVISIONAL : IO_SETTLED;
    source->reader.layout = head->layout;
    source->taken = head->layout.body_offset;
    source->after_cr = source->taken && bytes->items[source->taken - 1] == '\r';
    if (head->layout.format->record_bytes) return;
    /* The rank that prints the summary may read none of the blocks that hold such names. */
    base_text line;
    for (io_cursor cursor = head->start; io_cursor_line(&cursor, &line);)
        source->reader.saw_windows_1252 |= io_line_has_content(line) && !io_is_utf8(line);
}

static void examine(io_source *source, io_flow flow) {
    const io_stream *stream = &source->stream;
    const base_bytes *bytes = &stream->bytes;
    io_head head = {.reader = &source->reader,
                    .first_byte = bytes->items,
                    .start = {bytes->items, bytes->items + bytes->count, flow == IO_FLOW_ENDED, 0},
                    .ending = io_ending_uncompressed(stream->file.path),
                    .file_bytes = io_stream_is_seekable(stream) ? stream->file.shared_bytes : 0};
    io_verdict verdict = io_detect(&head, source->forced, stream->content == IO_CONTENT_BINARY);
    source->head_bytes = bytes->count;
    if (bytes->count >= MAX_HEAD_BYTES && head.needs_more) {
        head.needs_more = false;
        if (verdict == IO_UNDECIDED)
            verdict =
                io_head_refuse(&head, 0, "no edge is within the limit of %d MiB from the start", MAX_HEAD_BYTES >> 20);
    }
    if (source->stage == IO_PROVISIONAL)
        confirm(source, &head, verdict);
    else if (verdict == IO_REFUSED && !head.needs_more)
        refuse(source, head.refused_line, &head.refusal);
    else if (verdict == IO_ACCEPTED && (!head.needs_more || flow == IO_FLOW_WAITING))
        adopt(source, &head);
}

void io_source_detect(io_source *source) {
    io_stream *stream = &source->stream;
    while (source->stage == IO_UNKNOWN || source->stage == IO_PROVISIONAL) {
        size_t seen = source->head_bytes;
        io_flow flow = io_stream_fill(stream, BASE_MAX(FIRST_HEAD_BYTES, 2 * seen));
        bool is_new = stream->bytes.count > seen || flow != IO_FLOW_WAITING || source->stage == IO_UNKNOWN;
        if (stream->content != IO_CONTENT_UNKNOWN && is_new) examine(source, flow);
        if (flow == IO_FLOW_BROKEN && source->stage != IO_SETTLED) refuse(source, 0, &stream->error);
        if (flow != IO_FLOW_FULL) break;
    }
    describe(source);
}

static io_expectation expectation_of(const char *path, const io_format *forced) {
    if (forced) return forced->record_bytes ? IO_EXPECT_BINARY : IO_EXPECT_TEXT;
    return io_text_among(io_ending_uncompressed(path), "bin wbin") ? IO_NAMED_BINARY : IO_EXPECT_ANY;
}

remo_status io_source_open(const char *path, const io_options *options, io_source **opened, base_error *error) {
    io_source *source = base_alloc(1, sizeof *source);
    source->reader.options = options;
    source->block_bytes = options->block_bytes ? BASE_MIN(options->block_bytes, MAX_BLOCK_BYTES) : DEFAULT_BLOCK_BYTES;
    remo_status status = io_options_parse(options, &source->forced, &source->reader.columns, error);
    source->stream.expectation = expectation_of(path, source->forced);
    if (!status) status = io_input_file_open(&source->stream.file, path, options->follow, error);
    if (status) {
        free(source);
        return status;
    }
    /* Nothing is taken from a pipe until its reader asks. */
    if (source->stream.file.shared_bytes) io_source_detect(source);
    describe(source);
    *opened = source;
    return REMO_OK;
}

void io_source_close(io_source *source) {
    if (!source) return;
    io_stream_close(&source->stream);
    io_reader_free(&source->reader);
    free(source->window.items);
    free(source);
}

void io_source_finish_block(io_source *source, io_block *block) {
    io_reader_finish_block(&source->reader, block);
    if (source->reader.saw_windows_1252) describe(source);
}

remo_status io_source_check_end(const io_source *source, const io_tally *total, base_error *error) {
    const io_format *format = source->reader.layout.format;
    return format && format->check_end ? format->check_end(&source->reader, total, error) : REMO_OK;
}

bool io_source_warning(const io_source *source, const io_tally *total, base_error *warning) {
    uint64_t promised = source->reader.layout.edges_in_comment;
    if (total->entries >= promised) return false;
    base_fail(warning, REMO_OK, "a comment counts %" PRIu64 " edges, but there are %" PRIu64 "; is the file cut off?",
              promised, total->entries);
    return true;
}

const char *io_source_description(const io_source *source) { return source->description; }

const char *io_source_unit(const io_source *source) {
    return source->stream.content == IO_CONTENT_BINARY ? "record" : "line";
}

void io_source_stop_following(io_source *source) { source->stream.file.stops_at_end = true; }

int io_source_descriptor(const io_source *source) {
    const io_input_file *file = &source->stream.file;
    return file->is_regular || file->hung_up ? -1 : file->descriptor;
}
