/* Reads a text that is in memory as a whole, such as the body of a request. */
#include "io/sources/source_state.h"

#include <inttypes.h>

#include "io/formats/declared.h"

/* They all go into the one block, so a short header must not be able to ask for gigabytes. */
enum { SPARE_VERTICES = 1 << 16 };

static void read_declared_vertices(const io_layout *layout, size_t body_bytes, io_block *block) {
    uint64_t declared = layout->declared_vertices[0] + layout->declared_vertices[1];
    if (io_declared_block_count(layout) && declared > SPARE_VERTICES + body_bytes)
        io_block_fail(block, 0,
                      "the header declares %" PRIu64 " vertices, past a body's limit of %d and one more for each byte",
                      declared, SPARE_VERTICES);
    for (uint64_t i = 0; i < io_declared_block_count(layout) && !block->faulty; i++)
        io_declared_read_block(layout, i, block);
}

static void read_padded(io_reader *reader, const io_format *forced, base_text text, io_block *block) {
    const char *end = text.bytes + text.length;
    io_head head = {.reader = reader,
                    .first_byte = text.bytes,
                    .start = {text.bytes, end, true, 0},
                    .ending = io_text_of(""),
                    .file_bytes = text.length};
    if (io_detect(&head, forced, false) != IO_ACCEPTED) {
        io_block_fail(block, head.refused_line, "%s", head.refusal.message);
        return;
    }
    reader->layout = head.layout;
    block->tally.lines = head.layout.lines_before_body;
    io_reader_read_text(reader, &(io_cursor){text.bytes + head.layout.body_offset, end, true, 0}, end, block);
    if (block->faulty) return;
    base_error shortfall;
    if (head.layout.format->check_end && head.layout.format->check_end(reader, &block->tally, &shortfall))
        io_block_fail(block, 0, "%s", shortfall.message);
    else
        read_declared_vertices(&head.layout, text.length, block);
    io_reader_finish_block(reader, block);
}

remo_status io_read_body(base_text body, const io_options *options, const io_body_form *form, io_block *block,
                         uint64_t *fault_line, base_error *error) {
    io_block_clear(block);
    *fault_line = 0;
    const char *kind = io_unlike_text(body);
    if (kind) return base_fail(error, REMO_FAILED, "the body is %s; send the events as plain text in UTF-8", kind);

    io_options own = *options;
    own.skip_bad = false;
    own.format = form->format;
    own.header = form->header;
    if (form->columns) own.columns = form->columns;
    io_reader reader = {.options = &own};
    const io_format *forced;
    if (io_options_parse(&own, &forced, &reader.columns, error)) return error->status;
    if (forced && forced->record_bytes)
        return base_fail(error, REMO_WRONG_CALL, "`%s` is a binary format; send the events as text", own.format);
    reader.columns.optional = !form->columns;

    base_bytes padded = {0};
    BASE_RESERVE(padded, body.length + IO_PADDING + 1);
    base_bytes_add(&padded, body.bytes, body.length);
    io_pad(&padded);
    read_padded(&reader, forced, io_text_in(&padded), block);
    free(padded.items);
    io_reader_free(&reader);
    if (!block->faulty) return REMO_OK;
    *fault_line = block->fault_line;
    base_fail(error, REMO_FAILED, "%s", block->fault);
    io_block_clear(block);
    return REMO_FAILED;
}
