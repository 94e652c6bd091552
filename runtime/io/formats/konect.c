/* The KONECT collection's out.* files.
 *
 *   % sym|asym|bip KIND
 *   % entries left right       may be absent
 *   u v [weight [time]]        if KIND is `dynamic`, the weight is +1 to add the edge and -1 to remove it */
#include "io/formats/declared.h"
#include "io/values/number.h"

static const char KINDS[] = "unweighted positive posweighted signed multisigned weighted multiweighted dynamic "
                            "multiposweighted";

static bool take_comment(io_head *head, io_cursor *cursor, base_text *text) {
    if (!io_head_line(head, cursor, text)) return false;
    *text = io_text_trim(*text);
    if (!io_text_starts(*text, "%")) return false;
    *text = io_text_after(*text, 1);
    return true;
}

static io_verdict detect(io_head *head) {
    io_layout *layout = &head->layout;
    io_cursor cursor = head->start;
    base_text line;
    bool is_comment = take_comment(head, &cursor, &line);
    base_text shape = io_text_word(&line), kind = io_text_word(&line);
    if (!is_comment || !io_text_among(shape, "sym asym bip") || (kind.length && !io_text_among(kind, KINDS))) {
        if (!head->forced) return IO_OTHER_FORMAT;
        return io_head_refuse(head, cursor.lines, "a KONECT file starts with a line such as `%% sym unweighted`");
    }
    layout->is_bipartite = io_text_is(shape, "bip");
    layout->direction = io_text_is(shape, "asym") ? IO_DIRECTED : IO_UNDIRECTED;
    layout->has_ops = io_text_is(kind, "dynamic");
    io_head_describe(head, "KONECT (%.*s %.*s)", IO_EXCERPT(shape), IO_EXCERPT(kind));
    io_head_start_body(head, &cursor);

    uint64_t size[3];
    size_t count = take_comment(head, &cursor, &line) ? io_parse_counts(line, size, 3) : 0;
    if (head->needs_more) return IO_UNDECIDED;
    io_verdict verdict = IO_ACCEPTED;
    if (count == 3 || (count == 2 && !layout->is_bipartite)) {
        layout->declared_entries = size[0];
        layout->declared_vertices[0] = layout->is_bipartite ? size[1] : BASE_MAX(size[1], size[count - 1]);
        layout->declared_vertices[1] = layout->is_bipartite ? size[2] : 0;
        verdict = io_declared_accept(head, cursor.lines);
    }
    if (!layout->has_ops) layout->plain = io_declared_plain(head, 0, 2);
    if (!io_columns_turn_off(&head->reader->columns, IO_TIME))
        io_plain_place_time(&layout->plain, 2, &head->reader->options->time);
    return verdict;
}

/* A date may have blanks in it. */
static base_text time_of(base_text rest) {
    base_text all = io_text_trim(rest), word = io_text_word(&rest);
    double number;
    return io_parse_f64(word, '.', &number) ? word : all;
}

static bool read_line(io_reader *reader, base_text line) {
    uint64_t ends[2];
    double weight = 1;
    bool removes = false;
    reader->block->tally.entries++;
    if (!io_declared_ends(reader, &line, ends)) return true;
    if (reader->layout.has_ops ? !io_reader_op(reader, io_text_word(&line), &removes)
                               : !io_declared_value(reader, &line, &weight))
        return true;
    if (io_columns_turn_off(&reader->columns, IO_TIME) || io_reader_time(reader, time_of(line)))
        io_declared_add(reader, removes, ends[0], ends[1], weight);
    return true;
}

/* Some files count distinct edges, so the body may have more lines than declared. */
static remo_status check_end(const io_reader *reader, const io_tally *total, base_error *error) {
    return total->entries < reader->layout.declared_entries ? io_declared_check_end(reader, total, error) : REMO_OK;
}

const io_format io_format_konect = {
    .names = "konect", .detect = detect, .read_line = read_line, .check_end = check_end};
