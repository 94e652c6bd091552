/* The loop over lines, and the values that all text formats share. */
#include "io/formats/format.h"

#include "io/values/encoding.h"
#include "io/values/number.h"

void io_reader_free(io_reader *reader) {
    io_fields_free(&reader->fields);
    io_fields_free(&reader->names);
    io_fields_free(&reader->column_names);
    io_details_free(&reader->details);
    free(reader->decoded[0].items);
    free(reader->decoded[1].items);
    free(reader->scratch.items);
}

void io_reader_reject(io_reader *reader, const char *format, ...) {
    if (reader->options->skip_bad) {
        reader->block->tally.skipped++;
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    io_block_fail_with(reader->block, reader->line, format, arguments);
    va_end(arguments);
}

void io_reader_read_text(io_reader *reader, io_cursor *cursor, const char *stop, io_block *block) {
    const io_format *format = reader->layout.format;
    const io_plain *plain = &reader->layout.plain;
    size_t max_line_bytes = format->max_line_bytes ? format->max_line_bytes : IO_MAX_LINE_BYTES;
    reader->block = block;
    cursor->lines = block->tally.lines;
    while (cursor->at < stop && !block->faulty) {
        if (io_plain_may_start(plain, cursor->at)) io_plain_read(plain, cursor, stop, block);
        if (cursor->at >= stop) break;

        base_text line;
        reader->cursor = *cursor;
        reader->line = cursor->lines + 1;
        io_details_start(&reader->details);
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
    io_block_keep_numbers(block, reader->options->property_count);
}

bool io_reader_op(io_reader *reader, base_text text, bool *removes) {
    if (text.length == 1 && (text.bytes[0] == '+' || text.bytes[0] == '1')) {
        *removes = false;
        return true;
    }
    *removes = io_text_among(text, IO_REMOVE_WORDS);
    if (*removes || io_text_among(text, IO_ADD_WORDS)) return true;
    io_reader_reject(reader, "the op `%.*s` is none of + a add 1 (to add) and - d delete 0 -1 (to remove)",
                     IO_EXCERPT(text));
    return false;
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
        io_reader_reject(reader,
                         "cannot tell decimals from thousands in the weight `%.*s`; write the column with one "
                         "decimal mark and no grouping",
                         IO_EXCERPT(text));
    else
        io_reader_reject(reader, "the weight `%.*s` is not a finite number%s", IO_EXCERPT(text),
                         reader->layout.roles_assumed ? "; if that column is no weight, give the roles with --columns"
                                                      : "");
    return false;
}

typedef struct {
    bool is_number;
    uint64_t number;
    base_text name;
} vertex_id;

/* Spreadsheets write the id 7 as 7.0. */
static base_text without_zero_fraction(base_text text, char separator) {
    size_t length = text.length;
    while (length && text.bytes[length - 1] == '0') length--;
    if (!length || length == text.length) return text;
    char mark = text.bytes[length - 1];
    return mark == '.' || (mark == ',' && separator == ';') ? (base_text){text.bytes, length - 1} : text;
}

static bool is_plain_ascii(base_text text) {
    bool plain = true;
    for (size_t i = 0; i < text.length; i++) plain &= (signed char)text.bytes[i] > 0;
    return plain;
}

/* Each name is decoded by itself, so that it does not matter which rank meets it, or after what. */
static bool decode_name(io_reader *reader, base_text *name, base_bytes *decoded) {
    if (memchr(name->bytes, 0, name->length)) {
        io_reader_reject(reader, "a name holds a NUL byte; binary records need --format bin or --format wbin");
        return false;
    }
    if (io_is_utf8(*name)) return true;
    decoded->count = 0;
    if (!io_decode_windows_1252(*name, decoded)) {
        io_reader_reject(reader, "the encoding of the name `%.*s` is neither UTF-8 nor Windows-1252; save it as UTF-8",
                         IO_EXCERPT(*name));
        return false;
    }
    reader->saw_windows_1252 = true;
    *name = (base_text){decoded->items, decoded->count};
    return true;
}

BASE_INLINE bool parse_id(io_reader *reader, base_text text, base_bytes *decoded, vertex_id *id) {
    id->is_number = io_is_digit(text.bytes[0]) &&
                    io_id_is_number(without_zero_fraction(text, reader->layout.separator), &id->number);
    if (id->is_number) return true;
    id->name = text;
    if (!is_plain_ascii(text) && !decode_name(reader, &id->name, decoded)) return false;
    if (id->name.length <= IO_MAX_NAME_BYTES) return true;
    io_reader_reject(reader, "the name `%.*s...` is longer than the limit of %d bytes", IO_EXCERPT(id->name),
                     IO_MAX_NAME_BYTES);
    return false;
}

static uint64_t enter_id(io_block *block, const vertex_id *id) {
    return id->is_number ? io_block_id_of_number(block, id->number) : io_block_id_of_name(block, id->name);
}

void io_reader_add(io_reader *reader, bool removes, base_text src, base_text dst, double weight) {
    vertex_id ids[2] = {{0}};
    if (!parse_id(reader, src, &reader->decoded[0], &ids[0])) return;
    if (dst.length && !parse_id(reader, dst, &reader->decoded[1], &ids[1])) return;
    uint64_t first = enter_id(reader->block, &ids[0]);
    uint64_t second = dst.length ? enter_id(reader->block, &ids[1]) : IO_NO_ID;
    io_block_add(reader->block, removes, first, second, weight, reader->line);
    if (!io_details_are_empty(&reader->details)) io_details_attach(&reader->details, reader->options, reader->block);
}
