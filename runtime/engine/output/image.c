#include "engine/output/image.h"

#include "engine/core/naming.h"

static void copy_numbered(uint64_t *rows, size_t stride, const engine_rank *rank, const engine_numbered *vertices,
                          size_t count) {
    for (size_t i = 0; i < count; i++) rows[i * stride] = graph_key_of_number(vertices[i].number);
    for (const engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++) {
        if (column->lags) continue;
        for (size_t i = 0; i < count; i++) base_prefetch(engine_cell(column, vertices[i].slot));
        for (size_t i = 0; i < count; i++)
            engine_words_copy(rows + i * stride + 1 + column->program->offset,
                              engine_cell(column, vertices[i].slot) + 1, column->words);
    }
}

void engine_image_capture(engine_image *image, engine_rank *rank, engine_row_order *row_order) {
    const engine_programs *programs = rank->config->programs;
    engine_row_order_update(row_order, rank);
    size_t stride = image->stride = 1 + programs->row_words, bytes = rank->graph.capacity * stride * sizeof(uint64_t);
    if (image->bytes < bytes) {
        image->rows = base_region_grow(image->rows, image->bytes, bytes);
        image->bytes = bytes;
    }
    image->numbered = row_order->numbered.count;
    for (size_t done = 0; done < image->numbered; done += ENGINE_CHUNK)
        copy_numbered(image->rows + done * stride, stride, rank, row_order->numbered.items + done,
                      BASE_MIN(image->numbered - done, ENGINE_CHUNK));

    image->names.count = image->named.count = 0;
    BASE_RESERVE(image->named, row_order->named.count);
    for (size_t i = 0; i < row_order->named.count; i++) {
        if (i % ENGINE_CHUNK == 0)
            engine_naming_prefetch(rank->naming, row_order->named.items + i,
                                   BASE_MIN(row_order->named.count - i, ENGINE_CHUNK));
        graph_slot slot = row_order->named.items[i];
        base_text name = engine_naming_own(rank->naming, rank->graph.keys[slot]);
        uint64_t *row = image->rows + (image->numbered + i) * stride;
        row[0] = rank->graph.keys[slot];
        BASE_PUSH(image->named, (engine_named_row){.id.name.length = name.length, .row = image->numbered + i});
        engine_copy_row(rank, slot, row + 1);
        base_bytes_add(&image->names, name.bytes, name.length);
    }
    if (!programs->values_hold_vertices) return;
    for (size_t i = 0; i < engine_image_count(image); i++)
        engine_naming_ask_spellings(rank->naming, image->rows + i * stride + 1);
}

static int compare_named(const void *a, const void *b) {
    return io_id_compare(&((const engine_named_row *)a)->id, &((const engine_named_row *)b)->id);
}

/* 0 beyond the name's end. */
BASE_INLINE size_t digit_of(const engine_named_row *row, size_t depth) {
    return depth < row->id.name.length ? 1 + (uint8_t)row->id.name.bytes[depth] : 0;
}

/* A radix sort in place, highest digit first, of names that agree up to `depth`. It borrows their ids' numbers. */
static void sort_names(engine_named_row *rows, size_t count, size_t depth) {
    enum { DIGITS = 257, FEW = 24, DEEPEST = 64 };
    if (count <= FEW || depth == DEEPEST) {
        qsort(rows, count, sizeof *rows, compare_named);
        return;
    }
    uint32_t next[DIGITS] = {0}, ends[DIGITS] = {0};
    for (size_t i = 0; i < count; i++) ends[rows[i].id.number = digit_of(&rows[i], depth)]++;
    for (size_t digit = 1; digit < DIGITS; digit++) ends[digit] += next[digit] = ends[digit - 1];
    for (size_t digit = 0; digit < DIGITS; digit++)
        while (next[digit] < ends[digit]) {
            engine_named_row *from = &rows[next[digit]], row = *from, *place = &rows[next[row.id.number]++];
            *from = *place;
            *place = row;
            place->id.number = 0;
        }
    for (size_t digit = 1; digit < DIGITS; digit++)
        if (ends[digit] - ends[digit - 1] > 1)
            sort_names(rows + ends[digit - 1], ends[digit] - ends[digit - 1], depth + 1);
}

/* Numbers too large for a key come first among the names, and so after all the others. */
void engine_image_sort(engine_image *image) {
    if (!image->named.count) return;

    base_text name = {image->names.items, 0};
    for (size_t i = 0; i < image->named.count; i++) {
        io_id *id = &image->named.items[i].id;
        name = (base_text){name.bytes + name.length, id->name.length};
        *id = engine_id_of_name(name);
    }
    engine_named_row *rows = image->named.items;
    size_t numbers = 0;
    for (size_t i = 0; i < image->named.count; i++) {
        if (rows[i].id.name.bytes) continue;
        engine_named_row number = rows[i];
        rows[i] = rows[numbers];
        rows[numbers++] = number;
    }
    qsort(rows, numbers, sizeof *rows, compare_named);
    sort_names(rows + numbers, image->named.count - numbers, 0);
}

void engine_image_free(engine_image *image) {
    base_region_free(image->rows, image->bytes);
    free(image->named.items);
    free(image->names.items);
    graph_names_free(&image->glossary);
}
