#include "io/formats/declared.h"

#include <inttypes.h>

#include "io/values/number.h"

enum { BLOCK_VERTICES = 1 << 14, SHORTEST_ENTRY = 2, VERTICES_PER_ENTRY = 16 };
#define MAX_COUNT (UINT64_C(1) << 40)
#define SPARE_VERTICES (UINT64_C(1) << 26)

size_t io_parse_counts(base_text line, uint64_t *counts, size_t most) {
    size_t count = 0;
    for (base_text word; (word = io_text_word(&line)).length; count++)
        if (count == most || !io_parse_u64(word, &counts[count])) return 0;
    return count;
}

static uint64_t vertex_count(const io_layout *layout) {
    return layout->declared_vertices[0] + layout->declared_vertices[1];
}

io_verdict io_declared_accept(io_head *head, uint64_t line) {
    io_layout *layout = &head->layout;
    uint64_t entries = layout->declared_entries;
    uint64_t largest = BASE_MAX(entries, BASE_MAX(layout->declared_vertices[0], layout->declared_vertices[1]));
    if (largest > MAX_COUNT)
        return io_head_refuse(head, line, "the header declares a count of %" PRIu64 ", past the limit of 2^40",
                              largest);
    if (vertex_count(layout) > SPARE_VERTICES + VERTICES_PER_ENTRY * entries)
        return io_head_refuse(head, line,
                              "the header declares %" PRIu64 " vertices for %" PRIu64
                              " entries, past the limit of 2^26 and %d more for each entry",
                              vertex_count(layout), entries, VERTICES_PER_ENTRY);
    if (head->file_bytes && entries > head->file_bytes / SHORTEST_ENTRY)
        return io_head_refuse(head, line,
                              "the header declares %" PRIu64 " entries, more than a file of %" PRIu64
                              " bytes can hold; is it cut off?",
                              entries, head->file_bytes);
    layout->is_declared = true;
    return IO_ACCEPTED;
}

io_plain io_declared_plain(const io_head *head, char lead, size_t max_extra) {
    const io_layout *layout = &head->layout;
    if (layout->is_bipartite || (layout->is_declared && !layout->declared_vertices[0])) return (io_plain){0};
    return (io_plain){.separator = ' ',
                      .lead = lead,
                      .weighted = max_extra && head->reader->options->needs_weights,
                      .min_extra = layout->has_values,
                      .max_extra = max_extra,
                      .declared_vertices = layout->declared_vertices[0]};
}

bool io_declared_vertex(io_reader *reader, base_text text, int side, uint64_t *number) {
    const io_layout *layout = &reader->layout;
    uint64_t bound = layout->declared_vertices[layout->is_bipartite ? side : 0];
    if (!text.length) return io_reader_reject(reader, "an endpoint is missing");
    if (!io_parse_u64(text, number))
        return io_reader_reject(reader, "`%.*s` is not the number of a vertex", IO_EXCERPT(text));
    if (!layout->is_declared || (*number >= 1 && *number <= bound)) return true;
    return io_reader_reject(reader, "vertex %" PRIu64 " is outside 1 to %" PRIu64 ", which the header declares%s",
                            *number, bound,
                            layout->format->counts_lines ? "; a plain edge list needs --format edges" : "");
}

bool io_declared_ends(io_reader *reader, base_text *rest, uint64_t ends[2]) {
    return io_declared_vertex(reader, io_text_word(rest), 0, &ends[0]) &&
           io_declared_vertex(reader, io_text_word(rest), 1, &ends[1]);
}

bool io_declared_value(io_reader *reader, base_text *rest, double *weight) {
    base_text text = io_text_word(rest);
    if (text.length || !reader->layout.has_values) return io_reader_weight(reader, text, weight);
    return io_reader_reject(reader, "the weight is missing, though the header declares one for each entry");
}

bool io_declared_line_ends(io_reader *reader, base_text rest) {
    rest = io_text_trim(rest);
    if (rest.length) io_reader_reject(reader, "`%.*s` is more than the header declares for an entry", IO_EXCERPT(rest));
    return !rest.length;
}

static uint64_t id_of(const io_layout *layout, int side, uint64_t number, io_block *block) {
    if (!layout->is_bipartite) return io_block_id_of_number(block, number);
    char name[1 + IO_NUMBER_BYTES] = {side ? 'R' : 'L'};
    return io_block_id_of_name(block, io_text_between(name, io_print_u64(name + 1, number)));
}

void io_declared_add(io_reader *reader, bool removes, uint64_t src, uint64_t dst, double weight) {
    uint64_t first = id_of(&reader->layout, 0, src, reader->block);
    io_block_add(reader->block, removes, first, id_of(&reader->layout, 1, dst, reader->block), weight, reader->line);
    io_reader_attach_details(reader);
}

uint64_t io_declared_block_count(const io_layout *layout) {
    /* Where each vertex has a line, the body has named them all. */
    if (!layout->is_declared || layout->format->counts_lines) return 0;
    return (vertex_count(layout) + BLOCK_VERTICES - 1) / BLOCK_VERTICES;
}

void io_declared_read_block(const io_layout *layout, uint64_t index, io_block *block) {
    uint64_t left = layout->declared_vertices[0], end = BASE_MIN((index + 1) * BLOCK_VERTICES, vertex_count(layout));
    for (uint64_t i = index * BLOCK_VERTICES; i < end; i++)
        io_block_add(block, false, id_of(layout, i >= left, (i < left ? i : i - left) + 1, block), IO_NO_ID, 1, 0);
}

remo_status io_declared_check_end(const io_reader *reader, const io_tally *total, base_error *error) {
    uint64_t declared = reader->layout.declared_entries;
    /* A skipped line may or may not have been meant as an entry. */
    if (total->entries >= declared && total->entries - total->skipped <= declared) return REMO_OK;
    return base_fail(error, REMO_FAILED, "the header declares %" PRIu64 " entries, but the body has %" PRIu64 "%s",
                     declared, total->entries, total->entries < declared ? "; is the file cut off?" : "");
}
