/* A copy of this rank's rows at a cut, from which they are written out while the stream runs on. */
#ifndef ENGINE_IMAGE_H
#define ENGINE_IMAGE_H

#include "engine/rank.h"

typedef struct {
    uint64_t number;
    uint32_t row;
} engine_numbered_row;

typedef struct {
    size_t offset; /* in `text` */
    uint32_t length, row;
} engine_named_row;

/* Starts as {0}. Its memory is reused by the next capture, since fresh pages cost more than the copying. */
typedef struct {
    size_t row_words;
    BASE_VECTOR(remo_word) rows;
    BASE_VECTOR(engine_numbered_row) numbered, scratch;
    BASE_VECTOR(engine_named_row) named;
    base_bytes text;
    graph_names glossary;
} engine_image;

/* Also asks for the spellings that the rows need. */
void engine_image_capture(engine_image *image, engine_rank *rank);
void engine_image_sort(engine_image *image);
void engine_image_free(engine_image *image);

static inline size_t engine_image_count(const engine_image *image) {
    return image->numbered.count + image->named.count;
}

static inline const remo_word *engine_image_row(const engine_image *image, size_t index, io_id *vertex) {
    enum { AHEAD = 16 };
    if (index < image->numbered.count) {
        if (index + AHEAD < image->numbered.count)
            __builtin_prefetch(image->rows.items + image->numbered.items[index + AHEAD].row * image->row_words);
        *vertex = (io_id){.number = image->numbered.items[index].number};
        return image->rows.items + image->numbered.items[index].row * image->row_words;
    }
    const engine_named_row *named = &image->named.items[index - image->numbered.count];
    *vertex = (io_id){.name = {image->text.items + named->offset, named->length}};
    return image->rows.items + named->row * image->row_words;
}

#endif
