#include "serve/ring.h"

#include <inttypes.h>

#include "io/output/row.h"

void serve_ring_init(serve_ring *ring, size_t byte_capacity, size_t line_capacity) {
    *ring = (serve_ring){.lock = PTHREAD_MUTEX_INITIALIZER,
                         .bytes = base_alloc(byte_capacity, 1),
                         .starts = base_alloc(line_capacity, sizeof *ring->starts),
                         .byte_capacity = byte_capacity,
                         .line_capacity = line_capacity};
}

void serve_ring_destroy(serve_ring *ring) {
    pthread_mutex_destroy(&ring->lock);
    free(ring->bytes);
    free(ring->starts);
}

static uint64_t start_of(const serve_ring *ring, uint64_t number) {
    return number == ring->next ? ring->end : ring->starts[number & (ring->line_capacity - 1)];
}

static void store(serve_ring *ring, base_text line) {
    while (ring->end - start_of(ring, ring->first) + line.length > ring->byte_capacity) ring->first++;
    ring->first += ring->next - ring->first == ring->line_capacity;
    size_t offset = ring->end % ring->byte_capacity, before_wrap = BASE_MIN(line.length, ring->byte_capacity - offset);
    memcpy(ring->bytes + offset, line.bytes, before_wrap);
    memcpy(ring->bytes, line.bytes + before_wrap, line.length - before_wrap);
    ring->starts[ring->next++ & (ring->line_capacity - 1)] = ring->end;
    ring->end += line.length;
}

void serve_ring_add(serve_ring *ring, uint64_t number, base_text line) {
    pthread_mutex_lock(&ring->lock);
    if (!ring->has_begun) ring->origin = ring->first = ring->next = number;
    ring->has_begun = true;
    if (line.length <= ring->byte_capacity)
        store(ring, line);
    else
        ring->first = ++ring->next;
    pthread_mutex_unlock(&ring->lock);
}

serve_cursor serve_ring_cursor(serve_ring *ring, uint64_t number) {
    pthread_mutex_lock(&ring->lock);
    serve_cursor cursor = {ring->has_begun ? BASE_MIN(number, ring->next) : number, !ring->has_begun};
    pthread_mutex_unlock(&ring->lock);
    return cursor;
}

static void write_event(const serve_ring *ring, uint64_t number, base_bytes *out) {
    uint64_t start = start_of(ring, number);
    size_t length = start_of(ring, number + 1) - start, offset = start % ring->byte_capacity;
    size_t before_wrap = BASE_MIN(length, ring->byte_capacity - offset);
    base_bytes_add_string(out, "id: ");
    io_json_write_cell(out, &(io_cell){.kind = IO_CELL_U64, .u64 = number});
    base_bytes_add_string(out, "\ndata: ");
    base_bytes_add(out, ring->bytes + offset, before_wrap);
    base_bytes_add(out, ring->bytes, length - before_wrap);
    base_bytes_add_string(out, "\n\n");
}

uint64_t serve_ring_read(serve_ring *ring, serve_cursor *cursor, base_bytes *out, size_t enough) {
    uint64_t missed = 0;
    pthread_mutex_lock(&ring->lock);
    if (ring->has_begun) {
        if (cursor->is_early) *cursor = (serve_cursor){.next = BASE_MIN(cursor->next, ring->origin)};
        if (cursor->next < ring->first) {
            missed = ring->first - cursor->next;
            cursor->next = ring->first;
            base_bytes_printf(out, "event: missed\ndata: {\"missed\":%" PRIu64 "}\n\n", missed);
        }
        while (cursor->next < ring->next && out->count < enough) write_event(ring, cursor->next++, out);
    }
    pthread_mutex_unlock(&ring->lock);
    return missed;
}
