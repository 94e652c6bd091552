#include "engine/image.h"

#include "engine/cells.h"
#include "engine/naming.h"

static bool any_field_is_a_vertex(const engine_programs *programs) {
    for (size_t i = 0; i < programs->count; i++)
        for (uint32_t field = 0; field < programs->items[i].algorithm->field_count; field++)
            if (programs->items[i].algorithm->fields[field].type == REMO_VERTEX) return true;
    return false;
}

void engine_image_capture(engine_image *image, engine_rank *rank) {
    const engine_programs *programs = rank->config->programs;
    bool needs_spellings = any_field_is_a_vertex(programs);
    image->row_words = programs->row_words;
    image->numbered.count = image->named.count = image->text.count = 0;
    BASE_RESERVE(image->rows, rank->graph.capacity * image->row_words + 1);
    BASE_RESERVE(image->numbered, rank->graph.capacity);
    uint32_t row = 0;
    for (graph_slot slot = 0; slot < rank->graph.slots; slot++) {
        if (!engine_has_row(rank, slot)) continue;
        graph_key key = rank->graph.keys[slot];
        io_id id =
            engine_id_of_key(key, graph_key_is_named(key) ? engine_naming_own(rank->naming, key) : (base_text){0});
        if (id.name.bytes) {
            BASE_PUSH(image->named, (engine_named_row){image->text.count, (uint32_t)id.name.length, row});
            base_bytes_add(&image->text, id.name.bytes, id.name.length);
        } else {
            image->numbered.items[image->numbered.count++] = (engine_numbered_row){id.number, row};
        }
        remo_word *words = image->rows.items + row++ * image->row_words;
        engine_copy_row(rank, slot, words);
        if (needs_spellings) engine_naming_ask_spellings(rank->naming, words);
    }
}

/* A radix sort, lowest digit first, over only the digits in which the numbers differ. */
static void sort_numbered(engine_image *image) {
    enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };
    size_t count = image->numbered.count;
    BASE_RESERVE(image->scratch, image->numbered.capacity);
    engine_numbered_row *from = image->numbered.items, *to = image->scratch.items;
    uint64_t varying = 0;
    for (size_t i = 0; i < count; i++) varying |= from[i].number ^ from[0].number;
    for (unsigned shift = 0; shift < 64; shift += DIGIT_BITS) {
        if (!(varying >> shift & (DIGITS - 1))) continue;
        uint32_t starts[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++) starts[(from[i].number >> shift & (DIGITS - 1)) + 1]++;
        for (size_t digit = 1; digit < DIGITS; digit++) starts[digit] += starts[digit - 1];
        for (size_t i = 0; i < count; i++) to[starts[from[i].number >> shift & (DIGITS - 1)]++] = from[i];
        engine_numbered_row *sorted = to;
        to = from;
        from = sorted;
    }
    if (from != image->numbered.items) memcpy(image->numbered.items, from, count * sizeof *from);
}

static int compare_named(const void *a, const void *b, void *text) {
    const engine_named_row *left = a, *right = b;
    return io_id_compare(&(io_id){.name = {(char *)text + left->offset, left->length}},
                         &(io_id){.name = {(char *)text + right->offset, right->length}});
}

void engine_image_sort(engine_image *image) {
    sort_numbered(image);
    if (image->named.count)
        qsort_r(image->named.items, image->named.count, sizeof(engine_named_row), compare_named, image->text.items);
}

void engine_image_free(engine_image *image) {
    free(image->rows.items);
    free(image->numbered.items);
    free(image->scratch.items);
    free(image->named.items);
    free(image->text.items);
    graph_names_free(&image->glossary);
}
