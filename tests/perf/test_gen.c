#include "gen/encode.h"
#include "gen/shuffle.h"
#include "unit.h"

#include "base/memory.h"

typedef BASE_VECTOR(gen_event) event_list;

static event_list generate_by(const gen_spec *spec, size_t step, gen_summary *summary) {
    event_list events = {0};
    gen_stream *stream = gen_stream_create(spec);
    for (size_t count = step; count == step; events.count += count) {
        events.items = base_resize(events.items, events.count + step, sizeof *events.items);
        count = gen_stream_next(stream, events.items + events.count, step);
    }
    if (summary) *summary = gen_stream_summary(stream);
    gen_stream_free(stream);
    return events;
}

static event_list generate(const gen_spec *spec) { return generate_by(spec, 4096, NULL); }

static bool same_ends(const gen_event *a, const gen_event *b) { return a->src == b->src && a->dst == b->dst; }

static void shuffle_is_a_permutation(void **state) {
    (void)state;
    uint64_t random = 7;
    for (uint64_t count = 1; count < 3000; count += count / 3 + 1) {
        gen_shuffle shuffle = gen_shuffle_make(count, &random);
        bool *seen = base_alloc(count, sizeof *seen);
        uint64_t fixed = 0;
        for (uint64_t i = 0; i < count; i++) {
            uint64_t image = gen_shuffle_at(&shuffle, i);
            assert_true(image < count && !seen[image]);
            seen[image] = true;
            fixed += image == i;
        }
        assert_true(fixed < 10);
        free(seen);
    }
}

static void stream_depends_on_the_seed_alone(void **state) {
    (void)state;
    gen_spec spec = gen_spec_default(GEN_RMAT, 8);
    spec.removals = GEN_REMOVE_SIXTEENTH;
    event_list whole = generate(&spec), pieces = generate_by(&spec, 7, NULL);
    assert_int_equal(whole.count, pieces.count);
    assert_memory_equal(whole.items, pieces.items, whole.count * sizeof *whole.items);
    spec.seed++;
    event_list other = generate(&spec);
    assert_memory_not_equal(whole.items, other.items, 100 * sizeof *whole.items);
    free(whole.items);
    free(pieces.items);
    free(other.items);
}

/* Published figures were measured on this stream, so it must not change. */
static void standard_stream_is_pinned(void **state) {
    (void)state;
    gen_spec spec = gen_spec_default(GEN_RMAT, 20);
    assert_int_equal(gen_spec_adds(&spec), 16777216);
    gen_stream *stream = gen_stream_create(&spec);
    gen_event events[2];
    assert_int_equal(gen_stream_next(stream, events, 2), 2);
    assert_true(same_ends(&events[0], &(gen_event){210897, 17870, 1}));
    assert_true(same_ends(&events[1], &(gen_event){211645, 321519, 1}));
    gen_stream_free(stream);
}

static void rmat_follows_its_quadrants_at_every_level(void **state) {
    (void)state;
    gen_spec spec = gen_spec_default(GEN_RMAT, 12);
    spec.ids = GEN_IDS_RISING;
    spec.quadrants[1] = 0.25, spec.quadrants[2] = 0.13;
    event_list events = generate(&spec);
    for (unsigned level = 0; level < 12; level++) {
        double shares[4] = {0};
        for (size_t i = 0; i < events.count; i++)
            shares[(events.items[i].src >> level & 1) * 2 + (events.items[i].dst >> level & 1)] +=
                1 / (double)events.count;
        for (int i = 0; i < 3; i++) assert_true(fabs(shares[i] - spec.quadrants[i]) < 0.01);
    }
    free(events.items);
}

static void summary_names_the_busiest_vertex(void **state) {
    (void)state;
    for (gen_shape shape = GEN_RMAT; shape <= GEN_STAR; shape++) {
        gen_spec spec = gen_spec_default(shape, 9);
        spec.ids = GEN_IDS_SHUFFLED;
        gen_summary summary;
        event_list events = generate_by(&spec, 100, &summary);
        uint64_t degrees[512] = {0}, most = 0;
        for (size_t i = 0; i < events.count; i++) {
            assert_true(events.items[i].src < 512 && events.items[i].dst < 512);
            degrees[events.items[i].src]++, degrees[events.items[i].dst]++;
        }
        for (int i = 0; i < 512; i++) most = BASE_MAX(most, degrees[i]);
        assert_int_equal(summary.events, events.count);
        assert_int_equal(summary.hub_degree, most);
        assert_int_equal(degrees[summary.hub], most);
        free(events.items);
    }
}

static void shuffled_grid_loses_a_tenth_of_its_edges(void **state) {
    (void)state;
    enum { WIDTH = 13, HEIGHT = 7, EDGES = (WIDTH - 1) * HEIGHT + WIDTH * (HEIGHT - 1) };
    gen_spec spec = {.shape = GEN_GRID, .vertices = WIDTH * HEIGHT, .width = WIDTH, .shuffle_edges = true};
    spec.removals = GEN_REMOVE_TENTH;
    event_list events = generate(&spec);
    assert_int_equal(events.count, EDGES + EDGES / 10);
    bool present[WIDTH * HEIGHT][2] = {0};
    size_t backwards = 0;
    for (size_t i = 0; i < events.count; i++) {
        const gen_event *event = &events.items[i];
        bool down = event->dst == event->src + WIDTH;
        assert_true(event->dst < WIDTH * HEIGHT && (down || (event->dst == event->src + 1 && event->dst % WIDTH)));
        assert_int_equal(gen_event_removes(event), i >= EDGES);
        assert_int_equal(present[event->src][down], i >= EDGES);
        present[event->src][down] = i < EDGES;
        backwards += i && event->src < event[-1].src;
    }
    assert_true(backwards > EDGES / 3);
    free(events.items);
}

static void falling_path_counts_down(void **state) {
    (void)state;
    event_list events = generate(&(gen_spec){.shape = GEN_PATH, .vertices = 5, .ids = GEN_IDS_FALLING});
    assert_int_equal(events.count, 4);
    for (uint64_t i = 0; i < events.count; i++) assert_true(same_ends(&events.items[i], &(gen_event){4 - i, 3 - i, 1}));
    free(events.items);
}

static void mixed_adds_the_newest_and_removes_the_oldest(void **state) {
    (void)state;
    gen_spec spec = gen_spec_default(GEN_UNIFORM, 6);
    event_list plain = generate(&spec);
    spec.removals = GEN_REMOVE_MIXED;
    event_list mixed = generate(&spec);
    assert_int_equal(gen_spec_loaded(&spec), 922);
    assert_int_equal(mixed.count, 1024 + 102);
    assert_memory_equal(mixed.items, plain.items, 922 * sizeof *plain.items);
    for (size_t i = 0; i < 102; i++) {
        const gen_event *add = &mixed.items[922 + 2 * i];
        assert_true(same_ends(add, &plain.items[922 + i]) && !gen_event_removes(add));
        assert_true(same_ends(add + 1, &plain.items[i]) && gen_event_removes(add + 1));
    }
    free(plain.items);
    free(mixed.items);
}

static void one_in_sixteen_removes_an_edge_added_since_the_load(void **state) {
    (void)state;
    gen_spec spec = {.shape = GEN_PATH, .vertices = 500001, .removals = GEN_REMOVE_SIXTEENTH};
    gen_summary summary;
    event_list events = generate_by(&spec, 1 << 20, &summary);
    uint64_t added = 0, removable = summary.loaded;
    for (size_t i = 0; i < events.count; i++) {
        if (gen_event_removes(&events.items[i])) {
            assert_in_range(events.items[i].src, removable, added - 1);
            removable = events.items[i].src + 1;
        } else {
            assert_int_equal(events.items[i].src, added++);
        }
    }
    assert_int_equal(added, 500000);
    assert_in_range(1000 * summary.removals / (summary.events - summary.loaded), 55, 66);
    free(events.items);
}

static void an_edge_keeps_its_weight_either_way_round(void **state) {
    (void)state;
    gen_spec spec = gen_spec_default(GEN_UNIFORM, 4);
    for (spec.weights = GEN_WEIGHTS_SUM; spec.weights <= GEN_WEIGHTS_RANDOM; spec.weights++) {
        event_list events = generate(&spec);
        double weights[16][16] = {0};
        for (const gen_event *event = events.items; event < events.items + events.count; event++) {
            assert_true(event->weight >= 1 && event->weight <= 128);
            assert_true(!weights[event->src][event->dst] || weights[event->src][event->dst] == event->weight);
            weights[event->src][event->dst] = weights[event->dst][event->src] = event->weight;
            if (spec.weights == GEN_WEIGHTS_SUM) assert_true(event->weight == (double)(event->src + event->dst + 1));
        }
        free(events.items);
    }
}

static void encodings(void **state) {
    (void)state;
    const gen_event events[] = {{258, UINT64_MAX - 1, 0.5}, {0, 3, NAN}, {7, GEN_NO_VERTEX, 1}};
    char bytes[3 * GEN_LONGEST_EVENT];
    bytes[gen_encode((gen_encoding){GEN_TEXT, true, true, false}, 0, events, 3, bytes)] = '\0';
    assert_string_equal(bytes, "+ 258 18446744073709551614 0.5\n- 0 3\n+ 7\n");
    bytes[gen_encode((gen_encoding){GEN_TEXT, true, false, true}, 98, events, 3, bytes)] = '\0';
    assert_string_equal(bytes, "+ 258 18446744073709551614 0.5 99\n- 0 3 _ 100\n+ 7 _ _ 101\n");
    bytes[gen_encode((gen_encoding){.format = GEN_TEXT}, 0, events, 1, bytes)] = '\0';
    assert_string_equal(bytes, "258 18446744073709551614\n");
    assert_int_equal(gen_encode((gen_encoding){.format = GEN_BIN}, 0, events, 1, bytes), 16);
    assert_int_equal(gen_encode((gen_encoding){.format = GEN_WBIN}, 0, events, 1, bytes), 24);
    assert_memory_equal(bytes, "\2\1\0\0\0\0\0\0\xfe\xff\xff\xff\xff\xff\xff\xff\0\0\0\0\0\0\xe0\x3f", 24);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shuffle_is_a_permutation),
        cmocka_unit_test(stream_depends_on_the_seed_alone),
        cmocka_unit_test(standard_stream_is_pinned),
        cmocka_unit_test(rmat_follows_its_quadrants_at_every_level),
        cmocka_unit_test(summary_names_the_busiest_vertex),
        cmocka_unit_test(shuffled_grid_loses_a_tenth_of_its_edges),
        cmocka_unit_test(falling_path_counts_down),
        cmocka_unit_test(mixed_adds_the_newest_and_removes_the_oldest),
        cmocka_unit_test(one_in_sixteen_removes_an_edge_added_since_the_load),
        cmocka_unit_test(an_edge_keeps_its_weight_either_way_round),
        cmocka_unit_test(encodings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
