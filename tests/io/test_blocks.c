/* Whole blocks: read from a body, moved, stored and digested. */
#include "io/cases.h"

#include "io/values/text.h"

static const char *const FEE[] = {"fee"};
static const io_options EVERYTHING = {
    .needs_weights = true, .keeps_properties = true, .property_names = FEE, .property_count = 1};
static const char MIXED[] = "+ 1 ab 0.5 1970-01-01T00:00:01 fee=2\n- ab\n";

static io_block block_of(const char *text, const io_options *options) {
    io_block block = {0};
    base_error error;
    uint64_t line;
    if (io_read_body(io_text_of(text), options, &(io_body_form){0}, &block, &line, &error))
        fail_msg("%s: %s", text, error.message);
    return block;
}

static void assert_events(const io_block *block, const char *expected) {
    transcript got = {0};
    transcript_add(&got, block);
    assert_string_equal(transcript_events(&got), expected);
    transcript_free(&got);
}

static void assert_body(const char *text, io_options options, const char *expected) {
    io_block block = block_of(text, &options);
    assert_events(&block, expected);
    io_block_free(&block);
}

static void assert_body_refused(base_text body, uint64_t line, const char *cause) {
    transcript got = transcript_of_body(body, &(io_options){.skip_bad = true});
    assert_holds(got.fault, cause);
    assert_int_equal(got.fault_line, line);
    assert_int_equal(got.event_count, 0);
}

TEST(a_body_need_not_look_like_the_files) {
    assert_body("", (io_options){0}, "");
    assert_body("a b", (io_options){.format = "bin", .header = IO_HEADER_PRESENT}, "+ a b");
    assert_body("to,from\na,b", (io_options){.header = IO_HEADER_ABSENT}, "+ b a");
    assert_body("p sp 3 1\na 1 2 5\n", (io_options){0}, "+ 1 2; + 1; + 2; + 3");

    const io_options by_position = {.columns = "dst,src,time"},
                     by_name = {.columns = "src=payer,dst=payee,weight=_", .needs_weights = true};
    assert_body("a b 5", by_position, "+ b a @5");
    assert_body("- a b _ 5", by_position, "- a b @5");
    assert_body("{\"src\":1,\"dst\":2,\"time\":3}", by_position, "+ 1 2 @3");
    assert_body("payee,payer\na,b", by_name, "+ b a");
    assert_body("dst,src\na,b", by_name, "+ b a");
    assert_body("a b 7\nb c", by_name, "+ a b; + b c");
    assert_body("{\"payer\":1,\"payee\":2}\n{\"src\":3,\"dst\":4}", by_name, "+ 1 2; + 3 4");
}

TEST(a_bad_body_is_refused_whole) {
    assert_body_refused(io_text_of("# note\nsrc,dst\na,b\nc\n"), 4, "an endpoint is missing");
    assert_body_refused(io_text_of("p sp 3 2\na 1 2 5\n"), 0, "declares 2 entries");
    assert_body_refused(io_text_of("p sp 60000000 1\na 1 2 5\n"), 0, "past a body's limit");
    assert_body_refused((base_text){"\1\0\0\0\0\0\0\0\2\0\0\0\0\0\0", 16}, 0, "binary data");
    assert_body_refused((base_text){"a\0 \0b\0\n", 8}, 0, "UTF-16");
    for (int zstd = 0; zstd < 2; zstd++) {
        base_bytes packed = {0};
        (zstd ? add_zstd : add_gzip)(&packed, "a b\n", 4);
        assert_body_refused((base_text){packed.items, packed.count}, 0, zstd ? "zstd" : "gzip");
        free(packed.items);
    }
}

TEST(events_move_with_all_they_have) {
    io_block block = block_of("# note\n+ 1 2\n\n+ 2 3 4 5 fee=6\n- 3 _ _ 7 why=x\n", &EVERYTHING);
    assert_int_equal(io_block_line(&block, 1), 4);
    io_block_move_events(&block, 0, 1, 2);
    block.count = 2;
    io_block_add(&block, false, 8, 9, 1, 9);
    assert_events(&block, "+ 2 3 4 @5 #6 {\"fee\":6}; - 3 @7 #nan {\"why\":\"x\"}; + 8 9 #nan");
    io_block_clear(&block);
    io_block_add(&block, false, 1, 2, 1, 1);
    assert_false(block.has_times);
    io_block_add(&block, false, 2, 3, 1, 2);
    io_block_set_time(&block, io_time_of_whole(4));
    assert_events(&block, "+ 1 2; + 2 3 @4");
    io_block_free(&block);
}

TEST(the_stored_form_is_pinned) {
    static const char stored[] = "\2\0\0\0\1\0\0\0\1\0\x7a\0"                   /* head */
                                 "\2\0ab"                                       /* names */
                                 "\1\0\0\0\0\0\0\x80\0\0\0\x80\xff\xff\xff\xff" /* ends */
                                 "\0\0\0\x3f\0\0\x80\x3f"                       /* weights */
                                 "\2"                                           /* removals */
                                 "\0\xca\x9a\x3b\0\0\0\0\0\0\0\0\0\0\0\x80"     /* times */
                                 "\0\0\0\0\0\0\0\x40\0\0\0\0\0\0\xf8\x7f"       /* numbers */
                                 "\x09\0\0\0{\"fee\":2}\0\0\0\0";
    io_block block = block_of(MIXED, &EVERYTHING);
    base_bytes out = {0};
    io_block_encode(&block, &out);
    assert_int_equal(out.count, sizeof stored - 1);
    assert_memory_equal(out.items, stored, out.count);
    assert_int_equal(io_block_digest(&block, 0, 0, 2), UINT64_C(0xd2fb218801b10e1d));

    assert_true(io_block_decode((base_text){stored, out.count}, &block));
    assert_events(&block, "+ 1 ab 0.5 @1 #2 {\"fee\":2}; - ab #nan");
    assert_true(block.has_dates);
    for (size_t length = 0; length <= sizeof stored; length++)
        assert_int_equal(io_block_decode((base_text){stored, length}, &block), length == out.count);

    static const struct {
        size_t at;
        char byte;
    } damage[] = {{3, 0x7f}, {7, 0x7f},    {9, 1},     {10, '\xfa'}, {11, 3},  {14, '\xff'},
                  {14, 0},   {20, 1},      {39, 0x40}, {39, 0x7f},   {40, 6},  {40, 3},
                  {49, 1},   {71, '\xf0'}, {77, '['},  {82, '\\'},   {84, 'x'}};
    for (size_t i = 0; i < BASE_COUNT(damage); i++) {
        out.items[damage[i].at] = damage[i].byte;
        if (io_block_decode((base_text){out.items, out.count}, &block)) fail_msg("damage %zu went unseen", i);
        assert_int_equal(block.count, 0);
        out.items[damage[i].at] = stored[damage[i].at];
    }
    free(out.items);
    io_block_free(&block);
}

TEST(each_width_is_stored_and_read_back) {
    static const struct {
        const char *text;
        size_t bytes;
    } samples[] = {{"", 12},
                   {"1 2147483647\n3 4\n", 12 + 2 * 8},
                   {"+ 1 2147483648\n+ 3\n", 12 + 2 * 16},
                   {"4611686018427387902 18446744073709551615\n", 12 + 22 + 16},
                   {"% asym\n1\t2\t0.1\n2\t3\t1e300\n", 12 + 2 * 16}};
    for (size_t i = 0; i < BASE_COUNT(samples); i++) {
        io_block block = block_of(samples[i].text, &(io_options){.needs_weights = i == 4});
        assert_null(transcript_storing_difference(&block));
        base_bytes out = {0};
        io_block_encode(&block, &out);
        assert_int_equal(out.count, samples[i].bytes);
        free(out.items);
        io_block_free(&block);
    }
}

static uint64_t digest_of(const char *text) {
    io_block block = block_of(text, &EVERYTHING);
    uint64_t digest = io_block_digest(&block, 0, 0, block.count);
    for (size_t cut = 0; cut <= block.count; cut++) {
        uint64_t before = io_block_digest(&block, 0, 0, cut);
        assert_int_equal(io_block_digest(&block, before, cut, block.count), digest);
        assert_int_equal(io_digest_join(before, io_block_digest(&block, 0, cut, block.count), block.count - cut),
                         digest);
    }
    io_block_free(&block);
    return digest;
}

TEST(the_digest_sees_each_part_of_an_event_and_not_its_block) {
    static const char *const streams[] = {
        "",      "0 0",     "0 0\n0 0", "0 1", "1 0", "0 1\n1 0", "1 0\n0 1", "- 0 1",
        "0 1 2", "0 1 1 0", "0 1 1 2",  "+ 0", "- 0", "a b",      "b a",      "a b\nb c\nc d\nd e\ne f"};
    for (size_t i = 0; i < BASE_COUNT(streams); i++)
        for (size_t k = 0; k < i; k++) assert_int_not_equal(digest_of(streams[i]), digest_of(streams[k]));
    assert_int_not_equal(digest_of("+ 0 1 fee=1"), digest_of("+ 0 1 fee=2"));
    assert_int_not_equal(digest_of("+ 0 1 toll=1"), digest_of("+ 0 1"));
    assert_int_equal(digest_of("1 2\nb c 2 3\n- a b\n"),
                     io_digest_join(io_digest_join(digest_of("1 2"), digest_of("b c 2 3"), 1), digest_of("- a b"), 1));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_body_need_not_look_like_the_files),
        cmocka_unit_test(a_bad_body_is_refused_whole),
        cmocka_unit_test(events_move_with_all_they_have),
        cmocka_unit_test(the_stored_form_is_pinned),
        cmocka_unit_test(each_width_is_stored_and_read_back),
        cmocka_unit_test(the_digest_sees_each_part_of_an_event_and_not_its_block),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
