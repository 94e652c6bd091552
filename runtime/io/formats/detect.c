/* Offers the head of an input to each format in turn. */
#include "io/formats/format.h"

#include <stdarg.h>
#include <stdio.h>

#include "io/values/encoding.h"

/* Tables come last among the text formats, since they take anything. */
static const io_format *const FORMATS[] = {&io_format_matrix_market, &io_format_konect, &io_format_jsonl,
                                           &io_format_vertex_list,   &io_format_dimacs, &io_format_metis,
                                           &io_format_table,         &io_format_bin,    &io_format_wbin};

const io_format *io_format_named(base_text name) {
    for (size_t i = 0; i < BASE_COUNT(FORMATS); i++)
        if (io_text_among(name, FORMATS[i]->names)) return FORMATS[i];
    return NULL;
}

static io_verdict offer(io_head *head, const io_format *format) {
    head->layout = (io_layout){.format = format};
    io_head_start_body(head, &head->start);
    io_verdict verdict = format->detect(head);
    if (head->layout.is_bipartite) io_head_describe(head, "two sides named L1... and R1...");
    if (verdict == IO_ACCEPTED && io_columns_map(&head->reader->columns) && !format->takes_columns)
        io_head_describe(head, "--columns does not apply");
    return verdict;
}

io_verdict io_detect(io_head *head, const io_format *forced, bool is_binary) {
    if (!is_binary && !strncmp(head->start.at, IO_BYTE_ORDER_MARK, 3)) head->start.at += 3;
    head->forced = forced;
    if (forced) return offer(head, forced);
    for (size_t i = 0; i < BASE_COUNT(FORMATS); i++) {
        if (is_binary != (FORMATS[i]->record_bytes > 0)) continue;
        io_verdict verdict = offer(head, FORMATS[i]);
        if (verdict != IO_OTHER_FORMAT) return verdict;
    }
    return io_head_refuse(head, 0, "this is not text; binary records need --format bin or --format wbin");
}

bool io_head_line(io_head *head, io_cursor *cursor, base_text *line) {
    io_cursor next = *cursor;
    bool whole = io_cursor_line(&next, line);
    /* The head ends before an overlong line, which is then refused where it stands. */
    if (line->length > IO_MAX_LINE_BYTES) return false;
    head->needs_more |= !whole && !cursor->final;
    *cursor = next;
    return whole;
}

bool io_head_content_line(io_head *head, io_cursor *cursor, base_text *line) {
    while (io_head_line(head, cursor, line))
        if (io_line_has_content(*line)) return true;
    return false;
}

void io_head_start_body(io_head *head, const io_cursor *cursor) {
    head->layout.body_offset = (size_t)(cursor->at - head->first_byte);
    head->layout.lines_before_body = cursor->lines;
}

void io_head_describe(io_head *head, const char *format, ...) {
    char *description = head->layout.description, item[sizeof head->layout.description];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(item, sizeof item, format, arguments);
    va_end(arguments);
    size_t used = strlen(description);
    if (snprintf(description + used, sizeof item - used, "%s%s", used ? ", " : "", item) > 0)
        io_make_printable(description);
}

void io_head_describe_roles(io_head *head, const io_roles *roles, const io_fields *names) {
    int last = 0;
    for (io_role role = 0; role < IO_ROLES; role++) last = BASE_MAX(last, roles->of[role]);
    base_bytes list = {0};
    for (int column = 0; column <= last; column++) {
        io_role role = 0;
        while (role < IO_ROLES && roles->of[role] != column) role++;
        if (role == IO_ROLES && names) continue;
        base_bytes_printf(&list, "%s%s", list.count ? "," : "", role < IO_ROLES ? io_role_name(role) : "_");
        if (names) base_bytes_printf(&list, "=%.*s", IO_EXCERPT(io_fields_get(names, column).text));
    }
    if (list.count) io_head_describe(head, "columns %s", list.items);
    free(list.items);
}

io_verdict io_head_refuse(io_head *head, uint64_t line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(head->refusal.message, sizeof head->refusal.message, format, arguments);
    va_end(arguments);
    head->refused_line = line;
    return IO_REFUSED;
}
