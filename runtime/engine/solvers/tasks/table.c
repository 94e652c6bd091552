#include "engine/solvers/tasks/table.h"

enum { FEWEST_BITS = 4, SPARE_BLOCK_WORDS = 64 };

tasks_shape tasks_shape_of(const remo_task_rules *rules, bool has_blocks) {
    size_t pieces_end = ENTRY_PIECES + 2 * (size_t)rules->shared_words;
    return (tasks_shape){.shared_words = rules->shared_words,
                         .entry_words = pieces_end + (has_blocks ? ENTRY_LIST_WORDS : 0),
                         .lists_at = has_blocks ? pieces_end : 0};
}

void tasks_pieces_write(uint64_t *pieces, size_t words, const remo_word *shared) {
    uint64_t version = ((pieces[0] >> PIECE_VERSION_SHIFT) + 1) << PIECE_VERSION_SHIFT;
    for (size_t i = 2 * words; i--;) tasks_piece_store(pieces + i, version | (uint32_t)(shared[i / 2] >> i % 2 * 32));
}

size_t tasks_block_words(const uint64_t *lists) {
    size_t degree = lists[ENTRY_DEGREE], added = lists[ENTRY_CHANGES] >> 32;
    return degree + (added == degree ? 0 : added) + (uint32_t)lists[ENTRY_CHANGES];
}

remo_task_edges tasks_block_edges(const uint64_t *lists, const uint64_t *block) {
    size_t degree = lists[ENTRY_DEGREE], added = lists[ENTRY_CHANGES] >> 32;
    const uint64_t *first_added = added == degree ? block : block + degree;
    return (remo_task_edges){
        {block, degree}, {first_added, added}, {first_added + added, (uint32_t)lists[ENTRY_CHANGES]}};
}

bool tasks_table_map(tasks_table *table, const tasks_shape *shape, net_port *net, size_t vertices, size_t block_words) {
    uint32_t bits = FEWEST_BITS;
    while (((size_t)1 << bits) < 2 * vertices) bits++;
    size_t places = (size_t)1 << bits, directory_words = places * shape->entry_words;
    net_window *window = net_window_map_growable(net, directory_words + block_words + SPARE_BLOCK_WORDS, block_words);
    if (!window) return false;
    memset(window->words, 0, directory_words * sizeof(uint64_t));
    *table = (tasks_table){.window = window, .shape = *shape, .bits = bits, .places = places, .top = directory_words};
    table->slots = memset(base_resize(NULL, places, sizeof(graph_slot)), 0xff, places * sizeof(graph_slot));
    return true;
}

bool tasks_table_has_room(const tasks_table *table, size_t vertices, size_t block_words) {
    return table->window && table->taken + vertices <= table->places / 8 * 5 &&
           table->top + block_words <= table->window->count;
}

size_t tasks_table_add(tasks_table *table, const tasks_shape *shape, remo_vertex vertex, graph_slot slot) {
    size_t place = tasks_place(shape, table->window->words, table->bits, vertex);
    uint64_t *entry = tasks_table_entry(table, shape, place);
    table->taken += !entry[0];
    entry[0] = ~vertex;
    table->slots[place] = slot;
    return place;
}
