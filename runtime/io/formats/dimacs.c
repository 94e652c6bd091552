/* The formats of the DIMACS challenges.
 *
 *   c a comment
 *   p sp vertices arcs        or `max`; or `edge`, `col` and `tw`, which are undirected
 *   a u v weight              `e u v [weight]` if undirected; under `tw`, just `u v` */
#include "io/formats/declared.h"

#include "io/values/number.h"

/* Far more comments than any real file has; past them, `c` is a vertex with many edges. */
enum { MAX_COMMENT_LINES = 4096 };

static bool is_comment(base_text line) { return io_text_is(io_text_word(&line), "c"); }

static bool could_be_edge(base_text line) {
    io_text_word(&line);
    base_text dst = io_text_word(&line), weight = io_text_word(&line);
    double value;
    return dst.length && dst.bytes[0] != '-' && (!weight.length || io_parse_f64(weight, '.', &value));
}

static io_verdict detect(io_head *head) {
    io_layout *layout = &head->layout;
    io_cursor cursor = head->start;
    base_text line;
    bool has_line, prose = false;
    while ((has_line = io_head_content_line(head, &cursor, &line)) && is_comment(line)) {
        prose |= !could_be_edge(line);
        if (!head->forced && cursor.lines > MAX_COMMENT_LINES) return IO_OTHER_FORMAT;
    }
    if (!has_line && head->needs_more && prose) return IO_UNDECIDED;

    uint64_t size[2];
    base_text p = io_text_word(&line), problem = io_text_word(&line);
    bool has_problem = has_line && io_text_is(p, "p") && io_text_among(problem, "sp max edge edges col tw");
    if (!has_problem || io_parse_counts(line, size, 2) != 2) {
        if (!head->forced && !(io_text_is(head->ending, "gr") && (prose || has_problem || io_text_is(p, "a"))))
            return IO_OTHER_FORMAT;
        return io_head_refuse(head, cursor.lines,
                              "the line `p sp VERTICES ARCS` is missing; for a plain edge list say "
                              "--format edges");
    }
    layout->has_values = io_text_among(problem, "sp max");
    layout->keeps_least = layout->has_values;
    layout->direction = layout->has_values ? IO_DIRECTED : IO_UNDIRECTED;
    layout->variant = layout->has_values ? 'a' : io_text_is(problem, "tw") ? 0 : 'e';
    layout->declared_vertices[0] = size[0];
    layout->declared_entries = size[1];
    io_head_start_body(head, &cursor);
    io_head_describe(head, "DIMACS (%.*s)", IO_EXCERPT(problem));
    io_verdict verdict = io_declared_accept(head, cursor.lines);
    layout->plain = io_declared_plain(head, (char)layout->variant, 1);
    return verdict;
}

static bool read_line(io_reader *reader, base_text line) {
    base_text rest = line, kind = io_text_word(&rest);
    /* An `n` line marks a flow's source or sink, or weighs a vertex. */
    if (io_text_among(kind, "c n")) return true;
    reader->block->tally.entries++;
    char letter = (char)reader->layout.variant;
    if (letter && (kind.length != 1 || io_lower(kind.bytes[0]) != letter)) {
        io_reader_reject(reader, "`%.*s` is not of the form `%c u v weight`", IO_EXCERPT(line), letter);
        return true;
    }
    if (!letter) rest = line;
    uint64_t ends[2];
    double weight;
    if (io_declared_ends(reader, &rest, ends) && io_declared_value(reader, &rest, &weight) &&
        io_declared_line_ends(reader, rest))
        io_declared_add(reader, false, ends[0], ends[1], weight);
    return true;
}

const io_format io_format_dimacs = {
    .names = "dimacs gr", .detect = detect, .read_line = read_line, .check_end = io_declared_check_end};
