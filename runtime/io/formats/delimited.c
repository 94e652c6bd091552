/* The fast path for rows of CSV and TSV whose roles a header or --columns gives:
 *
 *   2024-03-01T09:00:00Z,alice,bob,106.21,card
 *
 * It stops at the first row with a quote, a pair, a byte outside ASCII, a padded or missing id, or anything bad, and
 * leaves that row to table.c, which would also read every other row to the same event. */
#include "io/formats/format.h"

#include <math.h>

#include "base/hash.h"
#include "io/formats/digits.h"

enum { BATCH_ROWS = 64, DAY_BYTES = 10, CLOCK_BYTES = 8, DAY_SECONDS = 86400 };

typedef struct {
    const char *start;
    uint16_t bounds[1 + IO_SCANNED_BYTES]; /* field i lies between the offsets bounds[i] and bounds[i + 1] */
} row;

/* The day of the latest date, which the next row most likely shares. */
typedef struct {
    char text[DAY_BYTES];
    io_time midnight; /* IO_NO_TIME if the day is left to io_time_parse */
} known_day;

/* Empty for a column that is IO_NO_COLUMN, and for `_`. */
BASE_INLINE base_text field_of(const row *r, int column) {
    if (column < 0) return (base_text){"", 0};
    uint16_t start = (uint16_t)(r->bounds[column] + 1);
    base_text text = io_text_between(r->start + start, r->start + r->bounds[column + 1]);
    if (BASE_UNLIKELY(text.length == 1) && text.bytes[0] == '_') text.length = 0;
    return text;
}

/* Up to eight characters, all digits but for one point. With the point taken out, they are one exact whole number. */
BASE_INLINE bool read_short_decimal(base_text text, double *value) {
    if (text.length > sizeof(uint64_t) || !io_is_digit(text.bytes[0])) return false;
    uint64_t digits = io_load_digits(text.bytes) << (64 - 8 * text.length), point = io_non_digits(digits) >> 7;
    if (point & (point - 1) || (digits & point * 0xff) != point * ('.' ^ '0')) return false;
    int decimals = point ? __builtin_clzll(point) / 8 : 0;
    if (point) digits = (digits & -(point << 8)) | (digits & (point - 1)) << 8;
    *value = (double)(int64_t)io_join_digits(digits) / (double)(int64_t)IO_POWERS_OF_TEN[decimals];
    return true;
}

/* Leaves `value` alone if the field is empty. Between semicolons, a point may group thousands. */
BASE_INLINE bool read_number(const io_layout *layout, base_text text, double *value) {
    if (!text.length || (layout->separator != ';' && read_short_decimal(text, value))) return true;
    return io_layout_number(layout, text, value) == IO_NUMBER_CLEAR;
}

/* Only a day whose times all count billionths of a second can be added to. */
static void learn_day(known_day *day, const char *text, const io_time_options *options) {
    bool is_date;
    base_error unused;
    memcpy(day->text, text, DAY_BYTES);
    bool counts_seconds = !options->unit_nanoseconds || options->unit_nanoseconds == IO_SPAN_UNIT;
    if (!counts_seconds || !io_is_digit(text[DAY_BYTES - 1]) || text[7] != '-' ||
        io_time_parse((base_text){text, DAY_BYTES}, options, &day->midnight, &is_date, &unused) || !is_date ||
        day->midnight < 0 || day->midnight > (IO_FINE_TIMES - DAY_SECONDS) * IO_SPAN_UNIT)
        day->midnight = IO_NO_TIME;
}

/* `09:00:00`, as seconds of the day. Adding to each byte sets its top bit if it is above its place's largest digit. */
BASE_INLINE bool read_clock(const char *at, io_time *seconds) {
    uint64_t digits = io_load_digits(at) ^ UINT64_C(0x00000a00000a0000); /* a colon becomes 0 */
    if ((digits + UINT64_C(0x767a7f767a7f767d)) & IO_EACH_BYTE(0x80)) return false;
    uint64_t twos = digits * 10 + (digits >> 8);
    *seconds = (io_time)((twos & 0xff) * 3600 + (twos >> 24 & 0xff) * 60 + (twos >> 48 & 0xff));
    return *seconds < DAY_SECONDS;
}

/* `2024-03-01T09:00:00`, perhaps with a space for the T, with a fraction, or with a Z. */
BASE_INLINE bool read_date(base_text text, const io_time_options *options, known_day *day, io_time *time) {
    const char *clock = text.bytes + DAY_BYTES + 1, *at = clock + CLOCK_BYTES, *end = text.bytes + text.length;
    if (at > end || (clock[-1] != 'T' && clock[-1] != ' ') || !read_clock(clock, time)) return false;
    if (BASE_UNLIKELY(memcmp(text.bytes, day->text, DAY_BYTES) != 0)) learn_day(day, text.bytes, options);
    if (day->midnight == IO_NO_TIME) return false;
    *time = day->midnight + *time * IO_SPAN_UNIT;
    if (*at == '.' && (!io_is_digit(at[1]) || !io_take_time_fraction(&at, time))) return false;
    return at + (*at == 'Z') == end;
}

BASE_INLINE bool read_time(base_text text, const io_time_options *options, known_day *day, io_time *time,
                           bool *is_date) {
    *time = IO_NO_TIME;
    *is_date = false;
    if (!text.length) return true;
    if (!options->format) {
        const char *at = text.bytes;
        *is_date = read_date(text, options, day, time);
        if (*is_date || (io_take_time(&at, time) && at == text.bytes + text.length)) return true;
    }
    base_error unused;
    return !io_time_parse(text, options, time, is_date, &unused) && (*is_date || !options->format);
}

BASE_INLINE bool read_op(base_text text, bool *removes) {
    *removes = text.length == 1 && text.bytes[0] == '-';
    if (*removes || (text.length == 1 && text.bytes[0] == '+') || io_text_among(text, IO_ADD_WORDS)) return true;
    return *removes = io_text_among(text, IO_REMOVE_WORDS);
}

BASE_INLINE bool is_padded(base_text text) { return text.bytes[0] == ' ' || text.bytes[text.length - 1] == ' '; }

/* base_hash_bytes, with the last bytes taken in one load, which the padding behind the text allows. */
BASE_INLINE uint64_t hash_padded(base_text text) {
    if (BYTE_ORDER != LITTLE_ENDIAN) return base_hash_bytes(text.bytes, text.length);
    uint64_t hash = base_mix(text.length + 1), word;
    for (const char *last = text.bytes + text.length / 8 * 8;; text.bytes += sizeof word) {
        memcpy(&word, text.bytes, sizeof word);
        if (text.bytes == last) return base_mix(hash ^ (word & ((UINT64_C(1) << text.length % 8 * 8) - 1)));
        hash = base_mix(hash ^ word);
    }
}

BASE_INLINE bool read_id(const io_layout *layout, base_text text, io_pending_id *id) {
    if (!text.length || is_padded(text)) return false;
    if (io_is_digit(text.bytes[0])) {
        const char *at = text.bytes;
        id->name.length = 0;
        if (io_take_id(&at, &id->value) && at == text.bytes + text.length) return true;
        text = io_layout_id(layout, text);
        if (io_id_is_number(text, &id->value) && id->value < IO_NAMED) return true;
    }
    *id = (io_pending_id){text, hash_padded(text)};
    return true;
}

/* Adds the event, all but its ends, or is false and adds nothing. */
BASE_INLINE bool read_row(const io_reader *reader, const row *r, known_day *day, io_pending_id ids[2],
                          io_block *block) {
    const io_layout *layout = &reader->layout;
    const int *column = layout->roles.of;
    const size_t event = block->count;
    base_text src = field_of(r, column[IO_SRC]), key = field_of(r, column[IO_KEY]);
    bool removes = false, is_date;
    double weight = 1;
    io_time time;
    if (!read_id(layout, src, &ids[0]) || !read_id(layout, field_of(r, column[IO_DST]), &ids[1])) return false;
    if (io_header_may_name_source(src) || (key.length && is_padded(key))) return false;
    if (layout->has_ops && !read_op(field_of(r, column[IO_OP]), &removes)) return false;
    if (reader->options->needs_weights && !removes && !read_number(layout, field_of(r, column[IO_WEIGHT]), &weight))
        return false;
    if (!read_time(field_of(r, column[IO_TIME]), &reader->options->time, day, &time, &is_date)) return false;
    for (size_t k = 0; k < block->number_count; k++) {
        double *number = &block->numbers[event * block->number_count + k];
        *number = NAN;
        if (!read_number(layout, field_of(r, layout->delimited.number_columns[k]), number)) return false;
    }

    block->count++;
    block->weights[event] = weight;
    block->removes[event] = removes;
    block->has_weights |= weight != 1;
    block->has_removals |= removes;
    block->has_dates |= is_date;
    if (block->has_times)
        block->times[event] = time;
    else if (time != IO_NO_TIME)
        io_block_set_time(block, time);
    if (key.length || block->has_keys)
        io_block_set_key(block, key.length ? io_key_of_text(io_layout_id(layout, key)) : 0);
    return true;
}

/* The start of the next line; NULL if the row needs the general path. */
BASE_INLINE const char *split_row(const io_layout *layout, row *r) {
    /* No comment, and no blank in front of one, starts with a character above `%`. */
    if (r->start[0] <= '%') return NULL;
    size_t count = layout->delimited.scan(r->start, layout->separator, r->bounds + 1);
    if (count < layout->delimited.least_fields || count > layout->delimited.most_fields) return NULL;
    const char *end = r->start + r->bounds[count];
    end += *end == '\r';
    return *end == '\n' ? end + 1 : NULL;
}

/* Names are looked up a batch at a time. Those branches cannot be predicted, and would hold up the parsing. */
void io_delimited_read(const io_reader *reader, io_cursor *cursor, const char *stop, io_block *block) {
    known_day day = {.midnight = IO_NO_TIME};
    io_pending_id ids[2 * BATCH_ROWS];
    row r;
    r.start = cursor->at;
    r.bounds[0] = UINT16_MAX; /* one before offset 0 */
    io_block_keep_numbers(block, reader->options->property_count);
    io_block_mark_line(block, cursor->lines + 1);
    for (size_t rows = BATCH_ROWS; rows == BATCH_ROWS;) {
        io_block_reserve(block, BATCH_ROWS);
        for (rows = 0; rows < BATCH_ROWS && r.start < stop; rows++) {
            const char *next = split_row(&reader->layout, &r);
            if (!next || !read_row(reader, &r, &day, &ids[2 * rows], block)) break;
            r.start = next;
        }
        io_block_enter_ids(block, ids, 2 * rows, block->ends + 2 * (block->count - rows));
        block->tally.entries += rows;
        cursor->lines += rows;
    }
    cursor->at = r.start;
}

/* False if two columns could be the property. */
static bool find_number_column(const io_roles *roles, const io_fields *names, const char *property, int *found) {
    *found = IO_NO_COLUMN;
    for (int column = 0; column < BASE_MAX((int)names->list.count, roles->of[IO_KEY] + 1); column++) {
        base_text name = io_property_of_column(roles, names, column);
        if (!name.length || !io_text_is(name, property)) continue;
        if (*found != IO_NO_COLUMN) return false;
        *found = column;
    }
    return true;
}

io_delimited io_delimited_of(const io_layout *layout, const io_fields *names, const io_options *options) {
    if (layout->separator == IO_BLANKS || layout->roles_assumed || options->keeps_properties) return (io_delimited){0};
    io_delimited plan = {.scan = io_row_scan_of(options->scan),
                         .most_fields = layout->header_fields ? layout->header_fields : IO_SCANNED_BYTES};
    int last = 0;
    for (io_role role = 0; role < IO_ROLES; role++) last = BASE_MAX(last, layout->roles.of[role]);
    for (size_t k = 0; k < options->property_count; k++) {
        int column;
        if (!find_number_column(&layout->roles, names, options->property_names[k], &column)) return (io_delimited){0};
        plan.number_columns[k] = column;
        last = BASE_MAX(last, column);
    }
    plan.least_fields = (size_t)last + 1;
    return plan;
}
