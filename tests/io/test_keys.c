/* The keys of records, and what a block tells of repeated pairs in its input. */
#include "io/cases.h"

#include <inttypes.h>
#include <stdio.h>

#include "io/values/text.h"

/* Replaces each `<text>` by that text's key, as a transcript has it. Valid until the next call. */
static const char *keyed(const char *events) {
    static char result[512];
    char *out = result;
    for (; *events; events++) {
        const char *end = *events == '<' ? strchr(events, '>') : NULL;
        if (end) {
            out += sprintf(out, "key:%" PRIx64, io_key_of_text(io_text_between(events + 1, end)));
            events = end;
        } else {
            *out++ = *events;
        }
    }
    *out = '\0';
    return result;
}

static io_block block_of(const char *text, const char *columns) {
    io_block block = {0};
    base_error error;
    uint64_t line;
    if (io_read_body(io_text_of(text), &(io_options){.columns = columns}, &(io_body_form){0}, &block, &line, &error))
        fail_msg("%s: %s", text, error.message);
    return block;
}

static void assert_events(const io_block *block, const char *expected) {
    transcript got = {0};
    transcript_add(&got, block);
    assert_string_equal(transcript_events(&got), keyed(expected));
    transcript_free(&got);
}

static void assert_body(const char *text, const char *columns, const char *expected) {
    io_block block = block_of(text, columns);
    assert_events(&block, expected);
    assert_null(transcript_storing_difference(&block));
    io_block_free(&block);
}

TEST(tables) {
    READS("id,src,dst\n7,1,2\n,1,2\n_,2,3\n\"_\",2,3\n7.0,3,4\n007,3,4\nYQ==,4,5\nK\xf6ln,5,6\n",
          keyed("+ 1 2 <7>; + 1 2; + 2 3; + 2 3 <_>; + 3 4 <7>; + 3 4 <007>; + 4 5 <YQ==>; + 5 6 <Köln>"),
          .columns = "key=id", .says = "key=id");
    READS("1 2 5\n1 2\n1 2 6\n", keyed("+ 1 2 <5>; + 1 2; + 1 2 <6>"), .columns = "src,dst,key", .weights = true);
    READS("+ a b phone 1\n+ a b email 2\n- a b phone 3\n- a b _ 4\n- a _ phone 5\n",
          keyed("+ a b @1 <phone>; + a b @2 <email>; - a b @3 <phone>; - a b @4; - a @5"),
          .columns = "op,src,dst,key,time");
    REFUSES("src,dst\n1,2\n", 1, "--columns names `id`", .columns = "key=id");
    REFUSES("src,dst,id\n1,2,\x81\n", 2, "the encoding of the key", .columns = "key=id");
}

TEST(a_key_is_never_guessed) {
    READS("key,src,dst\n7,1,2\n", "+ 1 2", .weights = true);
    READS("{\"key\":7,\"src\":1,\"dst\":2}\n", "+ 1 2", .columns = NULL);
    READS("1 2\n", "+ 1 2", .columns = "key=_");
    assert_true(io_options_name_keys(&(io_options){.columns = "src=a,key=id"}));
    assert_true(io_options_name_keys(&(io_options){.columns = "key,src,dst"}));
    assert_false(io_options_name_keys(&(io_options){.columns = "src=key,key=_"}));
    assert_false(io_options_name_keys(&(io_options){0}));
}

TEST(json_lines) {
    READS("{\"src\":1,\"dst\":2,\"id\":7}\n{\"id\":\"7\",\"src\":1,\"dst\":2}\n{\"src\":1,\"dst\":2,\"id\":null}\n"
          "{\"op\":\"del\",\"src\":1,\"dst\":2,\"id\":18446744073709551615}\n{\"src\":1,\"dst\":2}\n",
          keyed("+ 1 2 <7>; + 1 2 <7>; + 1 2; - 1 2 <18446744073709551615>; + 1 2"), .columns = "key=id");
    REFUSES("{\"src\":1,\"dst\":2,\"id\":[7]}\n", 1, "`id` is neither a string nor a number", .columns = "key=id");
}

TEST(a_key_is_a_property_too) {
    READS("src,dst,id\n1,2,a=\n", keyed("+ 1 2 {\"id\":\"a=\"} <a=>"), .columns = "key=id", .properties = true);
    READS("1 2 7\n", keyed("+ 1 2 {\"key\":7} <7>"), .columns = "src,dst,key", .properties = true);
    READS("{\"src\":1,\"dst\":2,\"id\":7}\n", keyed("+ 1 2 {\"id\":7} <7>"), .columns = "key=id", .properties = true);
}

TEST(bodies) {
    assert_body("to,from,id\na,b,x\n", "key=id", "+ b a <x>");
    assert_body("{\"src\":1,\"dst\":2,\"id\":\"x\"}", "key=id", "+ 1 2 <x>");
    assert_body("- a b x", "op,src,dst,key", "- a b <x>");
    assert_body("a b 7", "key=id", "+ a b");
}

TEST(keys_move_with_their_events) {
    io_block block = block_of("1 2\n2 3 x\n3 4\n4 5 y\n", "src,dst,key");
    io_block_drop_first(&block, 1);
    assert_events(&block, "+ 2 3 <x>; + 3 4; + 4 5 <y>");
    io_block_move_events(&block, 1, 2, 1);
    block.count = 2;
    io_block_add(&block, false, 8, 9, 1, 9);
    assert_events(&block, "+ 2 3 <x>; + 4 5 <y>; + 8 9");
    io_block_clear(&block);
    assert_false(block.has_keys);
    io_block_free(&block);
}

TEST(the_stored_form_is_pinned) {
    static const char stored[] = "\2\0\0\0\0\0\0\0\0\0\x80\0"       /* head */
                                 "\1\0\0\0\2\0\0\0\2\0\0\0\3\0\0\0" /* ends */
                                 "\x7a\x33\x3a\x6d\x70\x40\xf9\xa2\0\0\0\0\0\0\0\0";
    io_block block = block_of("1 2 phone\n2 3\n", "src,dst,key"), without = block_of("2 3\n", "src,dst,key");
    base_bytes out = {0};
    io_block_encode(&block, &out);
    assert_int_equal(out.count, sizeof stored - 1);
    assert_memory_equal(out.items, stored, out.count);
    assert_int_equal(io_block_digest(&block, 0, 0, 1), UINT64_C(0x3a1e08dfd4ce8b52));
    assert_false(without.has_keys);
    assert_int_equal(io_block_digest(&block, 0, 1, 2), io_block_digest(&without, 0, 0, 1));

    for (size_t length = 0; length <= sizeof stored; length++)
        assert_int_equal(io_block_decode((base_text){stored, length}, &block), length == out.count);
    memset(out.items + 16, 0xff, 4); /* the event with the key becomes one on a vertex */
    assert_false(io_block_decode(io_text_in(&out), &block));
    free(out.items);
    io_block_free(&block);
    io_block_free(&without);
}

TEST(a_block_tells_of_ops_and_of_parallel_arcs) {
    static const struct {
        const char *text;
        bool has_ops, keeps_least;
    } inputs[] = {{"1 2 3\n", false, false},
                  {"+ 1 2\n", true, false},
                  {"1 2\n+ 2 3\n", true, false},
                  {"op,src,dst\nadd,a,b\n", true, false},
                  {"{\"src\":1,\"dst\":2}\n", false, false},
                  {"{\"src\":1,\"dst\":2}\n{\"op\":\"add\",\"src\":1}\n", true, false},
                  {"% asym dynamic\n1 2 1\n", true, false},
                  {"p sp 2 1\na 1 2 3\n", false, true},
                  {"p edge 2 1\ne 1 2\n", false, false}};
    for (size_t i = 0; i < BASE_COUNT(inputs); i++) {
        io_block block = block_of(inputs[i].text, NULL);
        if (block.has_ops != inputs[i].has_ops || block.keeps_least != inputs[i].keeps_least)
            fail_msg("%s", inputs[i].text);
        io_block_free(&block);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables),
        cmocka_unit_test(a_key_is_never_guessed),
        cmocka_unit_test(json_lines),
        cmocka_unit_test(a_key_is_a_property_too),
        cmocka_unit_test(bodies),
        cmocka_unit_test(keys_move_with_their_events),
        cmocka_unit_test(the_stored_form_is_pinned),
        cmocka_unit_test(a_block_tells_of_ops_and_of_parallel_arcs),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
