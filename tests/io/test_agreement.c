/* Seeded inputs give the events they were made from, however they are read: split, in sequence, packed, as a
 * body, or through a pipe in pieces. */
#include "io/cases.h"

#include <inttypes.h>
#include <unistd.h>

#include "base/hash.h"

enum { SEEDS = 400 };

typedef struct {
    uint64_t random;
    base_bytes text, events;
    io_options options;
    uint64_t bad_lines;
    size_t thirds_timed;
} sample;

typedef struct {
    const char *written, *read;
} spelling;

static size_t below(sample *s, size_t bound) { return base_random(&s->random) % bound; }
#define PICK(s, array) ((array)[below(s, BASE_COUNT(array))])

static void end_line(sample *s) {
    static const char *const ends[] = {"\n", "\n", "\n", "\r\n", "\r", "\n\n", "\n% a \"comment\r\n"};
    base_bytes_add_string(&s->text, PICK(s, ends));
}

static void add_id(sample *s, bool plain) {
    static const spelling odd[] = {
        {"007", "007"},      {"7.0", "7"},           {"né#1", "né#1"},
        {"Jos\xe9", "José"}, {"\"a, b;\"", "a, b;"}, {"\"x\n1,2\r\n\"\"y\"", "x\n1,2\n\"y"},
        {"\"\n#\"", "\n#"},  {"5\"", "5\""},         {"18446744073709551615", "18446744073709551615"},
    };
    if (!plain && !below(s, 6)) {
        spelling id = PICK(s, odd);
        base_bytes_add_string(&s->text, id.written);
        base_bytes_printf(&s->events, " %s", id.read);
    } else {
        uint64_t number = base_random(&s->random);
        number >>= below(s, 64);
        base_bytes_printf(&s->text, "%" PRIu64, number);
        base_bytes_printf(&s->events, " %" PRIu64, number);
    }
}

static void add_time(sample *s, char separator) {
    static const spelling times[] = {{"0", " @0"},
                                     {"17", " @17"},
                                     {"0017.250", " @17.25"},
                                     {"-3", " @-3"},
                                     {"1.7e9", " @1700000000"},
                                     {"4294967295.999999999", " @4294967295.999999999"},
                                     {"1.0000000005", " @1.000000001"},
                                     {"1700000000123.5", " @1700000000123.5"},
                                     {"1700000000123456789", " @1700000000123456789"},
                                     {"9999999999999999999", ""},
                                     {"2024-03-01 09:00:00", " @1709283600"},
                                     {"_", ""}};
    spelling time = PICK(s, times);
    base_bytes_printf(&s->text, "%c%s", separator, time.written);
    base_bytes_printf(&s->events, "%s", time.read);
}

static void add_row(sample *s, char separator, bool has_op, bool plain) {
    static const spelling weights[] = {{"1", ""},
                                       {"_", ""},
                                       {"0", " 0"},
                                       {"128", " 128"},
                                       {"0.25", " 0.25"},
                                       {"0.10", " 0.1"},
                                       {"-2e1", " -20"},
                                       {"12345678.9012345", " 12345678.9012345"},
                                       {"0.30000000000000004", " 0.30000000000000004"}};
    bool removes = has_op && !below(s, 3);
    base_bytes_printf(&s->events, "%s%c", s->events.count ? "; " : "", removes ? '-' : '+');
    if (has_op) base_bytes_printf(&s->text, "%c%c", removes ? '-' : '+', separator);
    add_id(s, plain);
    if (has_op && !plain && !below(s, 10)) {
        if (below(s, 2)) return;
        base_bytes_printf(&s->text, "%c_%c_", separator, separator);
        add_time(s, separator);
        return;
    }
    base_bytes_printf(&s->text, "%c%s", separator, plain || below(s, 10) ? "" : " ");
    add_id(s, plain);
    if (!below(s, 4)) return;
    spelling weight = PICK(s, weights);
    base_bytes_printf(&s->text, "%c%s", separator, weight.written);
    if (s->options.needs_weights && !removes) base_bytes_printf(&s->events, "%s", weight.read);
    if (below(s, 3) < s->thirds_timed) add_time(s, separator);
}

static void make_table(sample *s) {
    static const char separators[] = {' ', '\t', ',', ';'};
    char separator = PICK(s, separators);
    bool has_op = below(s, 2);
    s->thirds_timed = below(s, 4);
    if (!below(s, 4)) base_bytes_add_string(&s->text, "\xef\xbb\xbf");
    if (below(s, 2)) {
        if (below(s, 2)) base_bytes_add_string(&s->text, "Edges of the week\r\n");
        if (has_op) base_bytes_printf(&s->text, "op%c", separator);
        base_bytes_printf(&s->text, "Source%cTarget%cweight%ctime", separator, separator, separator);
        end_line(s);
    }
    add_row(s, separator, has_op, true);
    for (size_t rows = below(s, 60); rows; rows--) {
        end_line(s);
        if (s->options.skip_bad && !below(s, 10)) {
            base_bytes_add_string(&s->text, "oops\n");
            s->bad_lines++;
        }
        add_row(s, separator, has_op, false);
    }
    if (below(s, 2)) end_line(s);
}

static void make_declared(sample *s) {
    static const char *const heads[] = {"%%%%MatrixMarket matrix coordinate real general\r\n9 9 %zu",
                                        "c nine towns\np sp 9 %zu", "%% asym positive\r%% %zu 9 9"};
    size_t kind = below(s, BASE_COUNT(heads)), entries = below(s, 30);
    base_bytes_printf(&s->text, heads[kind], entries);
    while (entries--) {
        size_t src = 1 + below(s, 9), dst = 1 + below(s, 9), weight = 2 + below(s, 99);
        end_line(s);
        base_bytes_printf(&s->text, "%s%zu%s%zu %zu", kind == 1 ? "a " : "", src, below(s, 5) ? " " : "\t ", dst,
                          weight);
        base_bytes_printf(&s->events, "+ %zu %zu", src, dst);
        if (s->options.needs_weights) base_bytes_printf(&s->events, " %zu", weight);
        base_bytes_printf(&s->events, "; ");
    }
    base_bytes_printf(&s->events, "+ 1; + 2; + 3; + 4; + 5; + 6; + 7; + 8; + 9");
}

static void expect_same(uint64_t seed, const char *how, const transcript *wanted, transcript got) {
    if (transcript_difference(wanted, &got))
        fail_msg("seed %" PRIu64 ", %s: %s; %s", seed, how, transcript_difference(wanted, &got), got.fault);
    transcript_free(&got);
}

/* True if a quoted field crossed a block's end. */
static bool check_seed(uint64_t seed) {
    sample s = {.random = seed};
    s.options.needs_weights = below(&s, 3);
    s.options.skip_bad = below(&s, 2);
    (below(&s, 5) ? make_table : make_declared)(&s);
    write_file("in", s.text.items, s.text.count);
    transcript wanted = transcript_of_sequence("in", &s.options);
    if (wanted.failed) fail_msg("seed %" PRIu64 ": line %" PRIu64 ": %s", seed, wanted.fault_line, wanted.fault);
    assert_string_equal(transcript_events(&wanted), s.events.items);
    assert_int_equal(wanted.tally.skipped, s.bad_lines);

    if (!s.bad_lines)
        expect_same(seed, "as a body", &wanted,
                    transcript_of_body((base_text){s.text.items, s.text.count}, &s.options));

    bool resumed = false;
    const size_t sizes[] = {1, 2, 3 + below(&s, 30), 33 + below(&s, 1000), 0};
    for (size_t i = 0; i < BASE_COUNT(sizes); i++) {
        s.options.block_bytes = sizes[i];
        transcript split = transcript_of_split("in", &s.options);
        resumed |= split.resumed;
        expect_same(seed, "split", &wanted, split);
        expect_same(seed, "in sequence", &wanted, transcript_of_sequence("in", &s.options));
    }
    base_bytes packed = {0};
    (seed % 2 ? add_gzip : add_zstd)(&packed, s.text.items, s.text.count);
    const base_text forms[] = {{s.text.items, s.text.count}, {packed.items, packed.count}};
    for (size_t i = 0; i < 6; i++) {
        s.options.block_bytes = PICK(&s, sizes);
        size_t largest_piece = i < 2 ? 1 : 1 + below(&s, 200);
        expect_same(seed, "piped", &wanted, transcript_of_pipe("pipe", &s.options, forms[i % 2], seed, largest_piece));
    }
    transcript_free(&wanted);
    free(packed.items);
    free(s.text.items);
    free(s.events.items);
    return resumed;
}

TEST(every_way_of_reading_agrees) {
    size_t resumed = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) resumed += check_seed(seed);
    assert_true(resumed > SEEDS / 4);
}

TEST(other_forms_agree_byte_by_byte) {
    static const input_case forms[] = {
        {"in.graph", BYTES("4 2\r\n2\r\n1 4\r\n\r\n2\r\n")},
        {"in.txt", BYTES("\xff\xfe\x61\0 \0\x3d\xd8\0\xde\r\0\n\0\x62\0 \0\x63\0")},
        {"in.txt", BYTES("{\"src\":1,\"dst\":\"b\"}\r\n{\"src\":2,\"dst\":3}")},
        {"in.bin", BYTES("1 2\n\0\0\0\0\2\0\0\0\0\0\0\0\3\0\0\0\0\0\0\0\4\0\0\0\0\0\0\0")},
    };
    for (size_t i = 0; i < BASE_COUNT(forms); i++) {
        io_options options = {0};
        write_file(forms[i].name, forms[i].text, forms[i].length);
        transcript wanted = transcript_of_split(forms[i].name, &options);
        assert_true(!wanted.failed && wanted.event_count >= 2);
        base_text bytes = {forms[i].text, forms[i].length};
        expect_same(i, "piped", &wanted, transcript_of_pipe(forms[i].name, &options, bytes, 0, 1));
        transcript_free(&wanted);
    }
}

TEST(a_block_lists_each_name_once) {
    io_block block = {0};
    for (int round = 0; round < 3; round++) {
        size_t count = round == 1 ? 3 : 5000;
        io_block_clear(&block);
        for (size_t i = 0; i < 2 * count; i++) {
            char *name = base_format("n%zu", i % count);
            assert_int_equal(io_block_id_of_text(&block, (base_text){name, strlen(name)}), IO_NAMED + i % count);
            assert_memory_equal(io_block_name(&block, i % count).bytes, name, strlen(name));
            free(name);
        }
        assert_int_equal(block.name_count, count);
    }
    assert_int_equal(io_block_id_of_text(&block, (base_text){"7", 1}), 7);
    assert_int_equal(io_block_id_of_text(&block, (base_text){"18446744073709551615", 20}),
                     io_block_id_of_number(&block, UINT64_MAX));
    io_block_free(&block);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_reading_agrees),
        cmocka_unit_test(other_forms_agree_byte_by_byte),
        cmocka_unit_test(a_block_lists_each_name_once),

    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
