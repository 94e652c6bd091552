/* Matrix Market coordinate files. Entry (i, j) is an edge from i to j, even if its value is zero.
 *
 *   %%MatrixMarket matrix coordinate real symmetric
 *   rows columns entries
 *   i j [value [imaginary part]] */
#include "io/formats/declared.h"

enum { COMPLEX = 1, SKEW = 2 };

static io_verdict read_banner(io_head *head, base_text banner, uint64_t line, bool *symmetric) {
    io_layout *layout = &head->layout;
    io_text_word(&banner);
    base_text object = io_text_word(&banner), storage = io_text_word(&banner);
    base_text field = io_text_word(&banner), symmetry = io_text_word(&banner);
    if (!io_text_is(object, "matrix") || !io_text_is(storage, "coordinate"))
        return io_head_refuse(head, line, "only `matrix coordinate` files hold a graph, and this is `%.*s %.*s`",
                              IO_EXCERPT(object), IO_EXCERPT(storage));
    if (!io_text_among(field, "real double integer pattern complex") ||
        !io_text_among(symmetry, "general symmetric skew-symmetric hermitian"))
        return io_head_refuse(head, line, "`%.*s %.*s` is no kind of Matrix Market file", IO_EXCERPT(field),
                              IO_EXCERPT(symmetry));
    layout->has_values = !io_text_is(field, "pattern");
    layout->variant =
        (io_text_is(field, "complex") ? COMPLEX : 0) | (io_text_is(symmetry, "skew-symmetric") ? SKEW : 0);
    if (layout->variant & COMPLEX && head->reader->options->needs_weights)
        return io_head_refuse(head, line, "complex values cannot be weights");
    *symmetric = io_text_among(symmetry, "symmetric hermitian");
    io_head_describe(head, "Matrix Market (%.*s %.*s)", IO_EXCERPT(field), IO_EXCERPT(symmetry));
    return IO_ACCEPTED;
}

static io_verdict detect(io_head *head) {
    io_layout *layout = &head->layout;
    io_cursor cursor = head->start;
    base_text line;
    bool has_line, symmetric = false;
    while ((has_line = io_head_line(head, &cursor, &line)) && !io_text_trim(line).length) continue;
    line = io_text_trim(line);
    /* Some collections write the banner with one percent sign. */
    if (!has_line || !(io_text_starts(line, "%%MatrixMarket") || io_text_starts(line, "%MatrixMarket"))) {
        if (!head->forced && !io_text_is(head->ending, "mtx")) return IO_OTHER_FORMAT;
        return io_head_refuse(head, cursor.lines,
                              "the %%%%MatrixMarket banner is missing; for a plain edge list say "
                              "--format edges");
    }
    if (read_banner(head, line, cursor.lines, &symmetric) == IO_REFUSED) return IO_REFUSED;

    uint64_t size[3];
    if (!io_head_content_line(head, &cursor, &line) || io_parse_counts(line, size, 3) != 3)
        return io_head_refuse(head, cursor.lines, "the line of sizes, `rows columns entries`, is missing");
    layout->is_bipartite = size[0] != size[1];
    if (layout->is_bipartite && (symmetric || layout->variant & SKEW))
        return io_head_refuse(head, cursor.lines, "a symmetric matrix must have as many rows as columns");
    layout->declared_vertices[0] = size[0];
    layout->declared_vertices[1] = layout->is_bipartite ? size[1] : 0;
    layout->declared_entries = size[2];
    layout->direction = symmetric || layout->is_bipartite ? IO_UNDIRECTED : IO_DIRECTED;
    io_head_start_body(head, &cursor);
    io_verdict verdict = io_declared_accept(head, cursor.lines);
    if (!layout->variant) layout->plain = io_declared_plain(head, 0, 1);
    return verdict;
}

static bool read_line(io_reader *reader, base_text line) {
    uint64_t ends[2];
    double weight;
    reader->block->tally.entries++;
    if (!io_declared_ends(reader, &line, ends) || !io_declared_value(reader, &line, &weight)) return true;
    if (reader->layout.variant & COMPLEX) io_text_word(&line);
    if (!io_declared_line_ends(reader, line)) return true;
    io_declared_add(reader, false, ends[0], ends[1], weight);
    if (reader->layout.variant & SKEW && ends[0] != ends[1])
        io_declared_add(reader, false, ends[1], ends[0], reader->options->needs_weights ? 0 - weight : 1);
    return true;
}

const io_format io_format_matrix_market = {
    .names = "mtx mm matrix-market", .detect = detect, .read_line = read_line, .check_end = io_declared_check_end};
