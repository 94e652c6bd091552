/* Properties from named columns, JSON keys and `key=value` fields. */
#include "io/cases.h"

TEST(named_columns) {
    const char *text = "src,dst,cost,time,Fee,note\n1,2,2,17,3,\"a, \"\"b\"\"\"\n2,3,,18,,007\n3,4,,19\n";
    READS(text, "+ 1 2 2 @17 {\"cost\":2,\"Fee\":3,\"note\":\"a, \\\"b\\\"\"}; + 2 3 @18 {\"note\":\"007\"}; + 3 4 @19",
          .properties = true, .weights = true);
    READS(text, "+ 1 2 2 @17 #3 #2; + 2 3 @18 #nan #nan; + 3 4 @19 #nan #nan", .numbers = {"fee", "cost"},
          .weights = true);
    READS("from,to,fee\n1,2,3\n", "+ 2 1 #3", .numbers = {"fee"}, .columns = "dst,src");
    READS("src,dst,fee,Fee,FEE\n1,2,3,4,5\n", "+ 1 2 #4", .numbers = {"Fee"});
    READS("src;dst;fee;town\n1;2;0,5;K\xf6ln\n", "+ 1 2 #0.5 {\"fee\":0.5,\"town\":\"Köln\"}", .numbers = {"fee"},
          .properties = true);
    READS("src,dst,a,b,c,d\n1,2,.5,+44,1e999,x=1\n", "+ 1 2 {\"a\":0.5,\"b\":\"+44\",\"c\":\"1e999\",\"d\":\"x=1\"}",
          .properties = true);
    READS("time src dst fee\n2024-03-01 09:00 a b 3\n", "+ a b @1709283600 {\"fee\":3}", .properties = true);
}

TEST(pairs) {
    READS("+ a b 2 17 fee=3 kind=wire\n+ 1 2 1 18\n+ a b fee=4\n+ a _ _ 19 kind=bank\n+ c _ n=1\n",
          "+ a b 2 @17 #3 {\"fee\":3,\"kind\":\"wire\"}; + 1 2 @18 #nan; + a b #4 {\"fee\":4}; "
          "+ a @19 #nan {\"kind\":\"bank\"}; + c #nan {\"n\":1}",
          .properties = true, .numbers = {"fee"}, .weights = true);
    READS("a b 5 fee=3\n", "+ a b @5 #3", .numbers = {"fee"}, .times = true);
    READS("a b note=\"paid in 2\" n=\"7\" none= weight=2\n",
          "+ a b 2 {\"note\":\"paid in 2\",\"n\":\"7\",\"weight\":2}", .properties = true, .weights = true);
    READS("a,b,x=1,y=2,z=two words\n", "+ a b {\"x\":1,\"y\":2,\"z\":\"two words\"}", .properties = true);
    READS("src dst time\na b 5 x=1 y=2\n", "+ a b @5 {\"x\":1,\"y\":2}", .properties = true);
    READS("+ cn=a cn=b\n", "+ cn=a cn=b", .properties = true);
}

TEST(pairs_mean_nothing_unless_properties_are_read) {
    READS("a b x=1\na b 2 x=1\n+ a x=1\n", "+ a b; + a b; + a x=1", .weights = false);
    REFUSES("a b weight=3\n", 1, "the weight `weight=3`", .weights = true);
}

TEST(json_keys) {
    READS("{\"src\":1,\"dst\":2,\"w\":2,\"t\":3,\"fee\":\"4\",\"ok\":true,\"no\":null,\"in\":{\"a\":[1]},"
          "\"big\":18446744073709551615}\n{\"op\":\"add\",\"src\":1,\"é\":\"\\n\"}\n",
          "+ 1 2 2 @3 #4 #2 {\"w\":2,\"fee\":\"4\",\"ok\":\"true\",\"in\":\"{\\\"a\\\":[1]}\","
          "\"big\":18446744073709551615}; + 1 #nan #nan {\"é\":\"\\n\"}",
          .properties = true, .numbers = {"fee", "w"}, .weights = true);
}

TEST(formats_without_properties_have_absent_numbers) {
    READS("p sp 2 1\na 1 2 3\n", "+ 1 2 #nan; + 1 #nan; + 2 #nan", .numbers = {"fee"}, .direction = IO_DIRECTED);
    check_case((input_case){BYTES("\1\0\0\0\0\0\0\0\2\0\0\0\0\0\0\0"), .name = "g.bin", .numbers = {"fee"},
                            .events = "+ 1 2 #nan"});
}

TEST(bad_properties) {
    REFUSES("a b fee=1\na b fee=high\n", 2, "the property `fee` is read as a number, but `high`", .numbers = {"fee"});
    READS("a b fee=inf x=1\na b y=2\n", "+ a b #nan {\"y\":2}", .numbers = {"fee"}, .properties = true,
          .skip_bad = true, .skipped = 1);
    REFUSES("src,dst,fee\na,b,\"1,200\"\n", 2, "thousands", .numbers = {"fee"});
    REFUSES("a b x=1 x=2\n", 1, "two properties are named `x`", .properties = true);
    REFUSES("a b x=\x81\n", 1, "encoding", .properties = true);
}

TEST(limits) {
    base_bytes text = {0};
    base_bytes_printf(&text, "a b");
    for (int i = 0; i < IO_MAX_PROPERTIES; i++) base_bytes_printf(&text, " p%d=1", i);
    READS(text.items, NULL, .properties = true);
    base_bytes_printf(&text, " more=1");
    REFUSES(text.items, 1, "with `more`, the event's properties pass the limit", .properties = true);

    int most = IO_MAX_PROPERTY_BYTES - (int)strlen("{\"x\":\"\"}");
    for (int more = 0; more < 2; more++) {
        text.count = 0;
        base_bytes_printf(&text, "a b x=%0*d", most + more, 0);
        REFUSES(text.items, 1, more ? "64 KiB" : NULL, .properties = true);
    }
    free(text.items);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(named_columns),
        cmocka_unit_test(pairs),
        cmocka_unit_test(pairs_mean_nothing_unless_properties_are_read),
        cmocka_unit_test(json_keys),
        cmocka_unit_test(formats_without_properties_have_absent_numbers),
        cmocka_unit_test(bad_properties),
        cmocka_unit_test(limits),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
