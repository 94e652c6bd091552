/* METIS and Chaco graphs. Line i lists the neighbours of vertex i, so a blank line is a vertex with none.
 *
 *   vertices edges [flags [constraints]]      flags: 100 vertex sizes, 10 vertex weights, 1 edge weights
 *   [size] [vertex weight ...] neighbour [weight] neighbour [weight] ...
 *
 * Each edge is listed at both ends. It becomes one event, and a checksum holds the two listings against each other. */
#include "io/formats/declared.h"

#include <inttypes.h>

#include "base/hash.h"
#include "io/values/number.h"

enum { SAMPLE_ROWS = 32, MAX_CONSTRAINTS = 1024, MAX_LINE_BYTES = 64 << 20 };

/* The layout's variant is the number of fields before the first neighbour. */
static bool parse_header(base_text line, io_layout *layout) {
    uint64_t header[4] = {0, 0, 0, 1};
    if (io_parse_counts(line, header, 4) < 2) return false;
    uint64_t flags = header[2];
    if (flags > 111 || flags / 10 % 10 > 1 || flags % 10 > 1 || header[3] > MAX_CONSTRAINTS) return false;
    layout->declared_vertices[0] = header[0];
    layout->declared_entries = header[1];
    layout->has_values = flags % 10;
    layout->variant = (unsigned)(flags / 100 + flags / 10 % 10 * BASE_MAX(header[3], 1));
    return true;
}

/* False unless the line could be a vertex's. */
static bool count_neighbours(base_text line, const io_layout *layout, uint64_t *neighbours) {
    uint64_t fields = 0, number, width = layout->has_values ? 2 : 1;
    for (base_text word; (word = io_text_word(&line)).length; fields++) {
        if (!io_parse_u64(word, &number)) return false;
        bool is_neighbour = fields >= layout->variant && (fields - layout->variant) % width == 0;
        if (is_neighbour && (number < 1 || number > layout->declared_vertices[0])) return false;
    }
    *neighbours = (fields - layout->variant) / width;
    return fields >= layout->variant && (fields - layout->variant) % width == 0;
}

/* Without a telling name the header looks like an edge. The body must bear out its counts, or be ragged. */
static bool body_fits(io_head *head, io_cursor cursor) {
    const io_layout *layout = &head->layout;
    uint64_t rows = 0, listed = 0, degrees_seen = 0, neighbours;
    for (base_text line; rows < SAMPLE_ROWS && io_head_line(head, &cursor, &line);) {
        if (io_line_is_comment(line)) continue;
        if (!count_neighbours(line, layout, &neighbours) || (neighbours && rows >= layout->declared_vertices[0]))
            return false;
        rows++;
        listed += neighbours;
        if (neighbours) degrees_seen |= UINT64_C(1) << BASE_MIN(neighbours, 63);
    }
    /* Lines of two, three and four numbers are an edge list's as well. */
    uint64_t like_edges = layout->has_values ? 1 << 1 | 1 << 2 : 1 << 2 | 1 << 3 | 1 << 4;
    if (!(degrees_seen & ~like_edges)) return false;
    if (rows < layout->declared_vertices[0]) return rows == SAMPLE_ROWS && __builtin_popcountll(degrees_seen) >= 3;
    return listed == 2 * layout->declared_entries;
}

static io_verdict detect(io_head *head) {
    const io_options *options = head->reader->options;
    io_cursor cursor = head->start;
    base_text line;
    bool has_header = io_head_content_line(head, &cursor, &line) && parse_header(line, &head->layout);
    if (head->forced && !has_header)
        return io_head_refuse(head, cursor.lines, "a METIS file starts with `VERTICES EDGES [FLAGS [CONSTRAINTS]]`");
    if (!head->forced) {
        if (!has_header || options->columns || options->header != IO_HEADER_DETECT) return IO_OTHER_FORMAT;
        if (!io_text_among(head->ending, "graph metis chaco") && (!body_fits(head, cursor) || head->needs_more))
            return IO_OTHER_FORMAT;
    }
    head->layout.direction = IO_UNDIRECTED;
    io_head_start_body(head, &cursor);
    io_head_describe(head, "METIS%s", head->layout.has_values ? " with edge weights" : "");
    return io_declared_accept(head, cursor.lines);
}

static uint64_t listing_hash(uint64_t low, uint64_t high, double weight) {
    uint64_t bits;
    memcpy(&bits, &weight, sizeof bits);
    return base_mix(base_mix(base_mix(low) + high) + bits);
}

static bool read_neighbours(io_reader *reader, uint64_t vertex, base_text line) {
    for (unsigned i = 0; i < reader->layout.variant; i++) io_text_word(&line);
    for (base_text word; (word = io_text_word(&line)).length;) {
        uint64_t neighbour;
        double weight = 1;
        if (!io_declared_vertex(reader, word, 0, &neighbour)) return false;
        if (reader->layout.has_values && !io_declared_value(reader, &line, &weight)) return false;
        if (neighbour < vertex) {
            reader->checksum -= listing_hash(neighbour, vertex, weight);
            continue;
        }
        if (neighbour > vertex) reader->checksum += listing_hash(vertex, neighbour, weight);
        io_declared_add(reader, false, vertex, neighbour, weight);
    }
    return true;
}

static bool read_line(io_reader *reader, base_text line) {
    io_block *block = reader->block;
    bool is_blank = !io_text_trim(line).length;
    if (reader->rows == reader->layout.declared_vertices[0]) {
        if (!is_blank)
            io_block_fail(block, reader->line,
                          "the METIS header declares %" PRIu64 " vertices, and this line is one more; a plain edge "
                          "list needs --format edges",
                          reader->rows);
        return true;
    }
    uint64_t vertex = ++reader->rows, neighbours = 0;
    size_t before = block->count;
    if (!read_neighbours(reader, vertex, line)) block->count = before;
    block->tally.entries += block->count - before;
    /* A vertex whose edges all came with earlier lines exists already. */
    if (block->count == before && !block->faulty &&
        (!count_neighbours(line, &reader->layout, &neighbours) || !neighbours))
        io_block_add(block, false, vertex, IO_NO_ID, 1, reader->line);
    return true;
}

static remo_status check_end(const io_reader *reader, const io_tally *total, base_error *error) {
    const io_layout *layout = &reader->layout;
    if (reader->rows < layout->declared_vertices[0] || (!total->skipped && total->entries != layout->declared_entries))
        return base_fail(error, REMO_FAILED,
                         "the METIS header declares %" PRIu64 " vertices and %" PRIu64
                         " edges, but the body has %" PRIu64 " and %" PRIu64
                         "; it is cut off, or is a plain edge list and needs --format edges",
                         layout->declared_vertices[0], layout->declared_entries, reader->rows, total->entries);
    if (total->skipped || !reader->checksum) return REMO_OK;
    return base_fail(error, REMO_FAILED, "some edge is not listed alike at both of its ends, as METIS requires");
}

const io_format io_format_metis = {.names = "metis graph",
                                   .detect = detect,
                                   .read_line = read_line,
                                   .counts_lines = true,
                                   .max_line_bytes = MAX_LINE_BYTES,
                                   .check_end = check_end};
