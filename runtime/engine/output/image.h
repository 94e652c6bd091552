/* A copy of this rank's rows at a cut, from which they are written out while the stream runs on. */
#ifndef ENGINE_OUTPUT_IMAGE_H
#define ENGINE_OUTPUT_IMAGE_H

#include "engine/output/row_order.h"

typedef struct {
    io_id id;
    size_t row;
} engine_named_row;

/* Starts as {0}. Its memory is reused by the next capture, since fresh pages cost more than the copying. */
typedef struct {
    size_t stride, bytes;
    uint64_t *rows; /* [ key ][ row ]; the numbered come first, in order */
    size_t numbered;
    BASE_VECTOR(engine_named_row) named; /* until they are sorted, only the lengths of the names are set */
    base_bytes names;
    graph_names glossary;
} engine_image;

/* Also asks for the spellings that the rows need. */
void engine_image_capture(engine_image *image, engine_rank *rank, engine_row_order *row_order);
void engine_image_sort(engine_image *image);
void engine_image_free(engine_image *image);

static inline size_t engine_image_count(const engine_image *image) { return image->numbered + image->named.count; }

/* The key, and then the row. */
static inline const uint64_t *engine_image_row(const engine_image *image, size_t index, io_id *vertex) {
    if (index < image->numbered) {
        *vertex = (io_id){.number = graph_key_number(image->rows[index * image->stride])};
    } else {
        *vertex = image->named.items[index - image->numbered].id;
        index = image->named.items[index - image->numbered].row;
    }
    return image->rows + index * image->stride;
}

static inline void engine_image_prefetch(const engine_image *image, size_t index) {
    if (index < image->numbered || index >= engine_image_count(image)) return;
    const engine_named_row *named = &image->named.items[index - image->numbered];
    base_prefetch(named->id.name.bytes);
    base_prefetch(image->rows + named->row * image->stride);
}

#endif
