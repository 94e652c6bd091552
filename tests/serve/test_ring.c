#include "unit.h"

#include "base/hash.h"
#include "io/values/text.h"
#include "serve/ring.h"

static void expect(serve_ring *ring, serve_cursor *cursor, const char *events) {
    base_bytes out = {0};
    serve_ring_read(ring, cursor, &out, SIZE_MAX);
    BASE_PUSH(out, '\0');
    assert_string_equal(out.items, events);
    free(out.items);
}

static void a_feed_may_begin_at_any_number(void **state) {
    (void)state;
    serve_ring ring;
    serve_ring_init(&ring, 16, 4);
    serve_cursor now = serve_ring_cursor(&ring, SERVE_FROM_NOW), past = serve_ring_cursor(&ring, 5);
    expect(&ring, &now, "");
    serve_ring_add(&ring, 8, io_text_of("a"));
    expect(&ring, &now, "id: 8\ndata: a\n\n");
    expect(&ring, &past, "event: missed\ndata: {\"missed\":3}\n\nid: 8\ndata: a\n\n");
    serve_cursor future = serve_ring_cursor(&ring, 100);
    serve_ring_add(&ring, 9, io_text_of("b"));
    expect(&ring, &future, "id: 9\ndata: b\n\n");
    serve_ring_destroy(&ring);
}

static void a_line_larger_than_the_ring_is_missed(void **state) {
    (void)state;
    serve_ring ring;
    serve_ring_init(&ring, 4, 4);
    serve_cursor cursor = serve_ring_cursor(&ring, SERVE_FROM_NOW);
    serve_ring_add(&ring, 1, io_text_of("12345"));
    serve_ring_add(&ring, 2, io_text_of("1234"));
    expect(&ring, &cursor, "event: missed\ndata: {\"missed\":1}\n\nid: 2\ndata: 1234\n\n");
    serve_ring_destroy(&ring);
}

static base_text line_numbered(uint64_t number) {
    static const char letters[] = "abcdefghijklmnopqrstuvwxyz";
    return (base_text){letters + number % 7, base_mix(number) % 19};
}

static void a_reader_misses_only_what_no_longer_fits(void **state) {
    (void)state;
    enum { BYTES = 61, LINES = 8 };
    serve_ring ring;
    serve_ring_init(&ring, BYTES, LINES);
    serve_cursor cursor = serve_ring_cursor(&ring, SERVE_FROM_NOW);
    for (uint64_t next = 1, random = 0; next < 20000;) {
        uint64_t unread = next;
        for (uint64_t burst = base_random(&random) % 12; burst; burst--, next++)
            serve_ring_add(&ring, next, line_numbered(next));
        uint64_t oldest = next;
        for (size_t bytes = 0; oldest > unread && next - oldest < LINES; oldest--)
            if ((bytes += line_numbered(oldest - 1).length) > BYTES) break;
        base_bytes wanted = {0};
        if (oldest > unread)
            base_bytes_printf(&wanted, "event: missed\ndata: {\"missed\":%d}\n\n", (int)(oldest - unread));
        for (; oldest < next; oldest++) {
            base_text line = line_numbered(oldest);
            base_bytes_printf(&wanted, "id: %d\ndata: %.*s\n\n", (int)oldest, (int)line.length, line.bytes);
        }
        expect(&ring, &cursor, wanted.items ? wanted.items : "");
        free(wanted.items);
    }
    serve_ring_destroy(&ring);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_feed_may_begin_at_any_number),
                                       cmocka_unit_test(a_line_larger_than_the_ring_is_missed),
                                       cmocka_unit_test(a_reader_misses_only_what_no_longer_fits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
