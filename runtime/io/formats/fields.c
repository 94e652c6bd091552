#include "io/formats/fields.h"

#include "io/values/number.h"

void io_fields_free(io_fields *fields) {
    free(fields->list.items);
    free(fields->unquoted.items);
}

void io_fields_copy(io_fields *to, const io_fields *from) {
    size_t length = 0;
    for (size_t i = 0; i < from->list.count; i++) length += from->list.items[i].text.length;
    to->list.count = to->unquoted.count = 0;
    char *at = base_bytes_room(&to->unquoted, length);
    for (size_t i = 0; i < from->list.count; i++) {
        io_field field = from->list.items[i];
        field.text.bytes = memcpy(at, field.text.bytes, field.text.length);
        at += field.text.length;
        BASE_PUSH(to->list, field);
    }
}

bool io_fields_have_number(const io_fields *fields) {
    double value;
    for (size_t i = 0; i < fields->list.count; i++)
        if (io_parse_f64(fields->list.items[i].text, '.', &value)) return true;
    return false;
}

static bool separates(char c, char separator) { return c == separator || (separator == IO_BLANKS && c == '\t'); }

static const char *skip_padding(const char *at, char separator) {
    while (*at == ' ' || (*at == '\t' && separator != '\t')) at++;
    return at;
}

/* NULL if there is none before `end`. */
static const char *find_closing_quote(const char *at, const char *end) {
    while (at < end && (at = memchr(at, '"', (size_t)(end - at)))) {
        if (at[1] != '"') return at;
        at += 2;
    }
    return NULL;
}

/* Undoubles quotes, turns CRLF to LF and trims spaces. */
static base_text unquote(base_text raw, base_bytes *into) {
    char *start = into->items + into->count, *out = start;
    for (size_t i = 0; i < raw.length; i++) {
        if (raw.bytes[i] == '"' || (raw.bytes[i] == '\r' && raw.bytes[i + 1] == '\n')) i++;
        *out++ = raw.bytes[i];
    }
    into->count += (size_t)(out - start);
    while (start < out && *start == ' ') start++;
    while (start < out && out[-1] == ' ') out--;
    return io_text_between(start, out);
}

static void unquote_all(io_fields *fields, size_t record_bytes) {
    fields->unquoted.count = 0;
    base_bytes_room(&fields->unquoted, record_bytes);
    for (io_field *field = fields->list.items; field < fields->list.items + fields->list.count; field++)
        if (field->quoted) field->text = unquote(field->text, &fields->unquoted);
}

/* Where the splitting of one record stands. */
typedef struct {
    const char *start, *at, *line_end;
    char separator;
    io_cursor cursor; /* past `line_end` */
} record;

BASE_INLINE io_field take_bare(record *r) {
    const char *start = r->at, *at = start;
    while (at < r->line_end && !separates(*at, r->separator)) at++;
    r->at = at;
    while (at > start && io_is_blank(at[-1])) at--;
    return (io_field){io_text_between(start, at), false};
}

static io_split take_quoted(record *r, io_field *field) {
    bool past_limit = r->cursor.end - r->start > IO_MAX_LINE_BYTES;
    const char *close = find_closing_quote(r->at + 1, past_limit ? r->start + IO_MAX_LINE_BYTES : r->cursor.end);
    if (!close) return past_limit || r->cursor.final ? IO_SPLIT_UNCLOSED : IO_SPLIT_UNFINISHED;
    bool on_first_line = close < r->line_end;
    while (close > r->line_end) {
        base_text line;
        bool whole = io_cursor_line(&r->cursor, &line);
        r->line_end = line.bytes + line.length;
        if (r->line_end - r->start > IO_MAX_LINE_BYTES) return IO_SPLIT_UNCLOSED;
        if (!whole) return IO_SPLIT_UNFINISHED;
    }
    const char *after = r->separator == IO_BLANKS ? close + 1 : skip_padding(close + 1, r->separator);
    if (after == r->line_end || separates(*after, r->separator)) {
        *field = (io_field){io_text_between(r->at + 1, close), true};
        r->at = after;
        return IO_SPLIT_DONE;
    }
    /* Many writers of TSV never quote, so there a field may just begin with a quotation. */
    if (r->separator != '\t' || !on_first_line) return IO_SPLIT_STRAY_QUOTE;
    *field = take_bare(r);
    return IO_SPLIT_DONE;
}

io_split io_fields_split(io_fields *fields, base_text line, char separator, io_cursor *cursor) {
    record r = {line.bytes, line.bytes, line.bytes + line.length, separator, *cursor};
    bool has_quotes = false;
    fields->list.count = 0;
    for (;; r.at++) {
        io_field field;
        r.at = skip_padding(r.at, separator);
        if (*r.at == '"') {
            io_split split = take_quoted(&r, &field);
            if (split != IO_SPLIT_DONE) return split;
            has_quotes = true;
        } else {
            field = take_bare(&r);
        }
        BASE_PUSH(fields->list, field);
        if (r.at == r.line_end) break;
    }
    if (has_quotes) {
        unquote_all(fields, (size_t)(r.line_end - r.start));
        *cursor = r.cursor;
    }
    while (fields->list.count && !fields->list.items[fields->list.count - 1].text.length) fields->list.count--;
    return IO_SPLIT_DONE;
}
