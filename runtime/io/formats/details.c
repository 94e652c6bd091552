/* Reads the time and the properties of an event. */
#include "io/formats/format.h"

#include <math.h>

#include "io/output/row.h"
#include "io/values/encoding.h"
#include "io/values/json_text.h"
#include "io/values/number.h"

void io_reader_attach_details(io_reader *reader) {
    io_details *details = &reader->details;
    io_block *block = reader->block;
    size_t event = block->count - 1;
    block->tally.unread_times += details->time_unread;
    if (details->time != IO_NO_TIME) {
        io_block_set_time(block, details->time);
        block->has_dates |= details->is_date;
    }
    if (details->key && block->ends[2 * event + 1] != IO_NO_ID) io_block_set_key(block, details->key);
    if (!details->has_properties) return;
    io_block_keep_numbers(block, reader->options->property_count);
    for (size_t k = 0; k < block->number_count; k++)
        block->numbers[event * block->number_count + k] = details->numbers[k];
    if (!reader->options->keeps_properties) return;
    base_bytes_add_string(&details->json, "}");
    io_block_set_properties(block, event, io_text_in(&details->json));
}

static remo_status parse_time(const io_reader *reader, base_text text, io_time *time, bool *is_date,
                              base_error *error) {
    const io_time_options *options = &reader->options->time;
    char pointed[IO_NUMBER_BYTES];
    /* Between semicolons, a comma is the decimal mark. */
    if (reader->layout.separator == ';' && io_may_group_thousands(text, ',')) {
        text.bytes = memcpy(pointed, text.bytes, text.length);
        pointed[text.length - 4] = '.';
    }
    if (io_time_parse(text, options, time, is_date, error)) return error->status;
    /* Under %Y%m%d, a slip of the finger would otherwise be a second in 1970. */
    if (options->format && !*is_date)
        return base_fail(error, REMO_FAILED, "it does not fit --time-format '%s'", options->format);
    return REMO_OK;
}

bool io_reader_time(io_reader *reader, base_text text) {
    io_details *details = &reader->details;
    base_error error;
    if (!text.length || io_text_is(text, "_")) return true;
    if (!parse_time(reader, text, &details->time, &details->is_date, &error)) return true;
    details->time = IO_NO_TIME;
    details->time_unread = true;
    if (!reader->options->needs_times) return true;
    return io_reader_reject(reader, "cannot read the time `%.*s`: %s%s", IO_EXCERPT(text), error.message,
                            reader->layout.roles_assumed ? "; if that column is no time, give the roles with --columns"
                                                         : "");
}

static void start_properties(io_details *details, size_t number_count) {
    details->has_properties = true;
    details->json.count = details->keys.count = 0;
    for (size_t k = 0; k < number_count; k++) {
        details->numbers[k] = NAN;
        details->named_exactly[k] = false;
    }
}

/* Keys match in any letter case, as a header's names do, but the very name goes first. */
static bool take_number(io_reader *reader, base_text key, base_text value) {
    io_details *details = &reader->details;
    for (size_t k = 0; k < reader->options->property_count && value.length; k++) {
        base_text name = io_text_of(reader->options->property_names[k]);
        if (!io_text_equals(key, name) || (details->named_exactly[k] && !io_text_identical(key, name))) continue;
        details->named_exactly[k] = io_text_identical(key, name);
        io_number_form form = io_layout_number(&reader->layout, value, &details->numbers[k]);
        if (form == IO_NUMBER_CLEAR) continue;
        return io_reader_reject(reader, "the property `%.*s` is read as a number, but `%.*s` %s", IO_EXCERPT(key),
                                IO_EXCERPT(value),
                                form == IO_NUMBER_AMBIGUOUS
                                    ? "could have decimals or thousands; write it with one decimal mark and no grouping"
                                    : "is not a finite number; leave it empty where there is none");
    }
    return true;
}

static bool write_string(io_reader *reader, base_text text) {
    if (!io_reader_decode(reader, "property", &text, &reader->decoded[0])) return false;
    io_json_write_string(&reader->details.json, text);
    return true;
}

/* `007` and `+4420` are codes, and would not survive as numbers. */
static bool write_value(io_reader *reader, base_text value, io_value_kind kind) {
    double number;
    bool is_number =
        kind == IO_VALUE_AS_IT_LOOKS && io_layout_number(&reader->layout, value, &number) == IO_NUMBER_CLEAR;
    if (is_number && io_json_is_number(value))
        base_bytes_add(&reader->details.json, value.bytes, value.length);
    else if (is_number && (memchr(value.bytes, '.', value.length) ||
                           (reader->layout.separator == ';' && memchr(value.bytes, ',', value.length))))
        io_json_write_cell(&reader->details.json, &(io_cell){.kind = IO_CELL_F64, .f64 = number});
    else
        return write_string(reader, value);
    return true;
}

static bool keep(io_reader *reader, base_text key, base_text value, io_value_kind kind) {
    io_details *details = &reader->details;
    for (size_t i = 0; i < details->keys.count; i++) {
        if (!io_text_identical(details->keys.items[i], key)) continue;
        return io_reader_reject(reader, "two properties are named `%.*s`; rename one", IO_EXCERPT(key));
    }
    BASE_PUSH(details->keys, key);
    base_bytes_add_string(&details->json, details->json.count ? "," : "{");
    if (!write_string(reader, key)) return false;
    base_bytes_add_string(&details->json, ":");
    if (!write_value(reader, value, kind)) return false;
    if (details->keys.count <= IO_MAX_PROPERTIES && details->json.count < IO_MAX_PROPERTY_BYTES) return true;
    return io_reader_reject(reader,
                            "with `%.*s`, the event's properties pass the limit of %d of them, or of %d KiB as JSON",
                            IO_EXCERPT(key), IO_MAX_PROPERTIES, IO_MAX_PROPERTY_BYTES >> 10);
}

bool io_reader_property(io_reader *reader, base_text key, base_text value, io_value_kind kind) {
    if (!reader->details.has_properties) start_properties(&reader->details, reader->options->property_count);
    return take_number(reader, key, io_text_trim(value)) &&
           (!reader->options->keeps_properties || keep(reader, key, value, kind));
}
