/* The loop over lines, and the values that all text formats share. */
#include "io/formats/format.h"

#include <stdarg.h>
#include <stdio.h>

#include "io/values/encoding.h"
#include "io/values/number.h"

void io_reader_free(io_reader *reader) {
    io_fields_free(&reader->fields);
    io_fields_free(&reader->names);
    io_fields_free(&reader->column_names);
    free(reader->details.json.items);
    free(reader->details.keys.items);
    free(reader->decoded[0].items);
    free(reader->decoded[1].items);
    free(reader->scratch.items);
}

bool io_reader_reject(io_reader *reader, const char *format, ...) {
    if (reader->options->skip_bad) {
        reader->block->tally.skipped++;
        return false;
    }
    char cause[sizeof reader->block->fault];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    io_block_fail(reader->block, reader->line, "%s", cause);
    return false;
}

/* Plain lines are the quickest to read, so where they may come the other fast path takes short turns. */
static void read_fast(const io_reader *reader, io_cursor *cursor, const char *stop, io_block *block) {
    enum { TURN_BYTES = 2048 };
    const io_plain *plain = &reader->layout.plain;
    const char *start = cursor->at;
    if (io_plain_may_start(plain, start)) io_plain_read(plain, cursor, stop, block);
    if (cursor->at != start || !reader->layout.delimited.scan) return;
    io_delimited_read(reader, cursor, plain->separator ? start + BASE_MIN(stop - start, TURN_BYTES) : stop, block);
}

void io_reader_read_text(io_reader *reader, io_cursor *cursor, const char *stop, io_block *block) {
    const io_format *format = reader->layout.format;
    size_t max_line_bytes = format->max_line_bytes ? format->max_line_bytes : IO_MAX_LINE_BYTES;
    reader->block = block;
    cursor->lines = block->tally.lines;
    while (cursor->at < stop && !block->faulty) {
        read_fast(reader, cursor, stop, block);
        if (cursor->at >= stop) break;

        base_text line;
        reader->cursor = *cursor;
        reader->line = cursor->lines + 1;
        reader->details.time = IO_NO_TIME;
        reader->details.key = 0;
        reader->details.time_unread = reader->details.has_properties = false;
        bool whole = io_cursor_line(&reader->cursor, &line);
        if (line.length > max_line_bytes) {
            io_block_fail(block, reader->line, "the line is longer than the limit of %zu MiB", max_line_bytes >> 20);
            break;
        }
        /* Files that were joined keep their byte-order marks. */
        if (io_text_starts(line, IO_BYTE_ORDER_MARK)) line = io_text_after(line, strlen(IO_BYTE_ORDER_MARK));
        bool is_record = format->counts_lines ? !io_line_is_comment(line) : io_line_has_content(line);
        if (!whole || (is_record && !format->read_line(reader, line))) break;
        *cursor = reader->cursor;
    }
    block->tally.lines = cursor->lines;
}

void io_reader_finish_block(const io_reader *reader, io_block *block) {
    block->direction = reader->layout.direction;
    block->has_ops |= reader->layout.has_ops;
    block->keeps_least = reader->layout.keeps_least;
    io_block_keep_numbers(block, reader->options->property_count);
}

bool io_reader_op(io_reader *reader, base_text text, bool *removes) {
    reader->block->has_ops = true;
    *removes = !io_text_among(text, IO_ADD_WORDS);
    if (!*removes || io_text_among(text, IO_REMOVE_WORDS)) return true;
    return io_reader_reject(reader, "the op `%.*s` is none of + a add 1 (to add) and - d delete 0 -1 (to remove)",
                            IO_EXCERPT(text));
}

/* Semicolons come from places that write a decimal comma, so there it is the point that may group thousands. */
static bool is_ambiguous(const io_layout *layout, base_text text, char mark) {
    if (layout->separator != ';') return mark == ',' && io_may_group_thousands(text, mark);
    return layout->decimal_mark == '.' ? mark == ',' : mark == '.' && io_may_group_thousands(text, mark);
}

io_number_form io_layout_number(const io_layout *layout, base_text text, double *value) {
    char mark = (char)(io_parse_f64(text, '.', value) ? '.' : io_parse_f64(text, ',', value) ? ',' : 0);
    return !mark ? IO_NO_NUMBER : is_ambiguous(layout, text, mark) ? IO_NUMBER_AMBIGUOUS : IO_NUMBER_CLEAR;
}

bool io_reader_weight(io_reader *reader, base_text text, double *weight) {
    *weight = 1;
    if (!reader->options->needs_weights || !text.length || io_text_is(text, "_")) return true;
    io_number_form form = io_layout_number(&reader->layout, text, weight);
    if (form == IO_NUMBER_CLEAR) return true;
    if (form == IO_NUMBER_AMBIGUOUS)
        return io_reader_reject(reader,
                                "cannot tell decimals from thousands in the weight `%.*s`; write the column with one "
                                "decimal mark and no grouping",
                                IO_EXCERPT(text));
    return io_reader_reject(
        reader, "the weight `%.*s` is not a finite number%s", IO_EXCERPT(text),
        reader->layout.roles_assumed ? "; if that column is no weight, give the roles with --columns" : "");
}

base_text io_layout_id(const io_layout *layout, base_text text) {
    size_t length = text.length;
    while (length && text.bytes[length - 1] == '0') length--;
    if (!length || length == text.length) return text;
    char mark = text.bytes[length - 1];
    base_text whole = {text.bytes, length - 1};
    bool is_mark = mark == '.' || (mark == ',' && layout->separator == ';');
    return is_mark && io_id_is_number(whole, &(uint64_t){0}) ? whole : text;
}

/* Each text is decoded by itself, so that it does not matter which rank meets it, or after what. */
bool io_reader_decode(io_reader *reader, const char *what, base_text *text, base_bytes *decoded) {
    if (io_is_utf8(*text)) return true;
    decoded->count = 0;
    if (!io_decode_windows_1252(*text, decoded))
        return io_reader_reject(reader,
                                "the encoding of the %s `%.*s` is neither UTF-8 nor Windows-1252; save it as UTF-8",
                                what, IO_EXCERPT(*text));
    reader->saw_windows_1252 = true;
    *text = io_text_in(decoded);
    return true;
}

/* Leaves the id as io_block_id_of_text takes it. */
BASE_INLINE bool normalize_id(io_reader *reader, const char *what, base_text *id, base_bytes *decoded) {
    *id = io_layout_id(&reader->layout, *id);
    if (memchr(id->bytes, 0, id->length))
        return io_reader_reject(reader, "a %s holds a NUL byte; binary records need --format bin or --format wbin",
                                what);
    if (!io_reader_decode(reader, what, id, decoded)) return false;
    if (id->length <= IO_MAX_NAME_BYTES) return true;
    return io_reader_reject(reader, "the %s `%.*s...` is longer than the limit of %d bytes", what, IO_EXCERPT(*id),
                            IO_MAX_NAME_BYTES);
}

bool io_reader_key(io_reader *reader, base_text text) {
    if (!normalize_id(reader, "key", &text, &reader->decoded[0])) return false;
    if (text.length) reader->details.key = io_key_of_text(text);
    return true;
}

void io_reader_add(io_reader *reader, bool removes, base_text src, base_text dst, double weight) {
    if (!normalize_id(reader, "name", &src, &reader->decoded[0]) ||
        !normalize_id(reader, "name", &dst, &reader->decoded[1]))
        return;
    uint64_t first = io_block_id_of_text(reader->block, src);
    uint64_t second = dst.length ? io_block_id_of_text(reader->block, dst) : IO_NO_ID;
    io_block_add(reader->block, removes, first, second, weight, reader->line);
    io_reader_attach_details(reader);
}
