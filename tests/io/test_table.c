/* Edge lists, events, CSV and TSV. */
#include "io/cases.h"

TEST(separators) {
    READS("1 2\n3   4 \n\t5\t6\n", "+ 1 2; + 3 4; + 5 6", .says = "space-separated, columns src,dst");
    READS("New York\tLos Angeles\na\tb\n1 2\n", "+ New York Los Angeles; + a b; + 1 2", .says = "tab");
    READS("1 2\t3\n", "+ 1 2 3", .weights = true);
    READS("New York , Boston,2\n", "+ New York Boston 2", .weights = true, .says = "comma");
    READS("Lee, B;Roe, J\n", "+ Lee, B Roe, J", .says = "semicolon");
    READS("a,b,1,x;y\n", "+ a b", .says = "comma", .unread_times = 1);
    READS("1|2\n", "+ 1 2", .says = "bar");
    READS("1 2 {'weight': 3, 'kind': 4}\n", "+ 1 2", .says = "space");
    READS("sep=;\na,x,y;b\n", "+ a,x,y b", .says = "semicolon");
    READS("1\t2\n", "+ 1 2", .name = "wrong.csv");
    READS("a\tx,b,1\n", "+ a\tx b", .name = "in.csv");
}

TEST(line_ends_and_blank_rows) {
    READS("1 2\r\n3 4\r5 6\n\n  \n7 8", "+ 1 2; + 3 4; + 5 6; + 7 8", .says = "space");
    READS(",,\n1,2,\n,,\n", "+ 1 2", .weights = true);
    READS("", "", .weights = true);
    READS("# nothing\n", "", .weights = true);
    REFUSES("1 2\r\n\r\r\n# c\n3\n", 5, "endpoint is missing", .events = "+ 1 2");
}

TEST(only_the_start_of_a_line_opens_a_comment) {
    READS("C# F#\npage#1 page#2\n", "+ C# F#; + page#1 page#2", .weights = true);
    READS("# \"open\n% a\n1 #2\n  # b\n\"#3\" 4\n", "+ 1 #2; + #3 4", .weights = true);
}

TEST(ids) {
    READS("900000000000 7\n007 7.0\n7.50 +7\n0 00\n", "+ 900000000000 7; + 007 7; + 7.50 +7; + 0 00", .weights = true);
    READS("18446744073709551615 18446744073709551616\n4611686018427387902 4611686018427387903\n",
          "+ 18446744073709551615 18446744073709551616; + 4611686018427387902 4611686018427387903", .weights = true);
    READS("7,0;8,00;2\n", "+ 7 8 2", .weights = true);
    READS("_ b\n", "+ _ b", .weights = true);
}

TEST(weights) {
    READS("1 2 .5\n1 2 1e-3\n1 2 +3.\n1 2 -0\n1 2 0.1234567890123456789\n1 2\n",
          "+ 1 2 0.5; + 1 2 0.001; + 1 2 3; + 1 2 0; + 1 2 0.12345678901234568; + 1 2", .weights = true);
    READS("5,9,-1,1289241911.7\n", "+ 5 9 -1 @1289241911.7", .weights = true, .says = "src,dst,weight,time");
    READS("5,9,-1,1289241911.7\n", "+ 5 9 @1289241911.7", .weights = false);
    READS("1 2 friend\n2 3 nan\n", "+ 1 2; + 2 3", .weights = false);
    REFUSES("1 2 3\n2 3 nan\n", 2, "`nan` is not a finite number", .weights = true);
    REFUSES("1 2 inf\n", 1, "not a finite number", .weights = true);
    REFUSES("1 2 1e999\n", 1, "not a finite number", .weights = true);
    REFUSES("1 2 3x\n", 1, "--columns", .weights = true);
}

TEST(decimal_commas) {
    READS("a;b;1,5\nb;c;2,125\nc;d;0.5\n", "+ a b 1.5; + b c 2.125; + c d 0.5", .weights = true,
          .says = "decimal comma");
    READS("1;2;1.5\n2;3;2.125\n", "+ 1 2 1.5; + 2 3 2.125", .weights = true, .says = "decimal point");
    READS("1 2 0,5\n", "+ 1 2 0.5", .weights = true);
    REFUSES("1;2;1,5\n2;3;1.200\n", 2, "thousands", .weights = true);
    REFUSES("1;2;1.200\n2;3;1,5\n", 2, "thousands", .weights = true);
    REFUSES("a,b,\"1,200\"\n", 1, "thousands", .weights = true);
}

TEST(a_third_column_that_looks_like_a_time) {
    REFUSES("1 2 1700000000\n", 1, "--columns src,dst,time", .weights = true);
    REFUSES("# c\n1 2 1700000000123\n", 2, "--columns", .weights = true);
    READS("1 2 1700000000\n", "+ 1 2", .weights = false);
    READS("1 2 1700000000\n", "+ 1 2 @1700000000", .weights = true, .columns = "src,dst,time");
    READS("1 2 1700000000\n", "+ 1 2 1700000000", .weights = true, .columns = "src,dst,weight");
}

TEST(events) {
    READS("+ 1 2 3 17\n- 1 2\n+ a\n- a\n- 1 2 5\n", "+ 1 2 3 @17; - 1 2; + a; - a; - 1 2", .weights = true);
    READS("1 2\n- 1 2\n", "+ 1 2; - 1 2", .weights = true);
    READS("+,a,b\n-,a\n", "+ a b; - a", .weights = true);
    READS("+ a,b c\n", "+ a,b c", .says = "columns op,src,dst");
    READS("+ u v _ 3\n- u _ _ 17\n", "+ u v @3; - u @17", .columns = "op,src,dst,weight,time", .weights = true);
    READS("1 1 2\n0 1 2\n-1 3 4\na 5 6\nd 5 6\nADD 7 8\ndelete 7\n", "+ 1 2; - 1 2; - 3 4; + 5 6; - 5 6; + 7 8; - 7",
          .columns = "op,src,dst");
    REFUSES("2 1 2\n", 1, "the op `2`", .columns = "op,src,dst");
    REFUSES("+ 1 2\n* 1 2\n", 2, "+ or -", .events = "+ 1 2");
    REFUSES("+ 1 2\n+\n", 2, "endpoint", .events = "+ 1 2");
    REFUSES("add 1 2\n", 1, "--columns op,src,dst", .weights = true);
    REFUSES("a,b\n-,b\n", 2, "starts with a sign", .weights = true);
}

TEST(columns_by_position) {
    READS("x,y,a,z,b,more\n", "+ a b", .columns = "_,_,src,_,dst", .says = "columns _,_,src,_,dst");
    READS("1 2 3\n4 5\n", "+ 2 1 3; + 5 4", .columns = "dst,src,weight,time", .weights = true);
    READS("source,target,weight\n1,2,3\n", "+ 1 2", .columns = "src,dst", .weights = true);
    REFUSES("1 2 3\n1 2\n", 2, "dst is field 3", .columns = "src,_,dst");
    REFUSES("2B,410,AER,2965,KZN\n", 1, "--columns", .weights = false);
    REFUSES("1 2\n1 2 3 4 5 6\n", 2, "--columns", .weights = false);
}

TEST(wrong_options) {
    static const io_options wrong[] = {
        {.format = "xml"},
        {.columns = "src"},
        {.columns = "src,dst,src"},
        {.columns = "src,dst,age"},
        {.columns = "src,dst=b"},
        {.columns = "src=,dst=b"},
        {.columns = ""},
        {.columns = "src,dst", .format = "bin"},
        {.columns = "src=a", .header = IO_HEADER_ABSENT},
    };
    base_error error;
    for (size_t i = 0; i < BASE_COUNT(wrong); i++)
        assert_int_equal(io_options_check(&wrong[i], &error), REMO_WRONG_CALL);
    char names[] = IO_FORMAT_NAMES, *rest;
    for (char *name = strtok_r(names, ", ", &rest); name; name = strtok_r(NULL, ", ", &rest))
        assert_int_equal(io_options_check(&(io_options){.format = name}, &error), REMO_OK);
}

TEST(known_headers) {
    READS("Note, WEIGHT ,Target,Source\nx,2,b,a\n", "+ a b 2", .weights = true, .says = "dst=Target,src=Source");
    READS("u v\n1 2\n", "+ 1 2", .says = "header on line 1");
    READS("from_node\tTo Node\tcost\n1\t2\t3\n", "+ 1 2 3", .weights = true, .says = "weight=cost");
    READS("from,to,source\na,b,c\n", "+ a b", .weights = true);
    READS("#,src,dst\n1,a,b\n", "+ a b", .weights = true);
    READS(",a,b,weight\n0,x,y,2\n", "+ x y 2", .weights = true);
    READS("action,src,dst\nadd,a,b\nremove,a,\n", "+ a b; - a", .weights = true);
    READS("action,src,dst\nclick,a,b\n", "+ a b", .weights = true);
    READS("source,target,\na,b,note\n", "+ a b", .weights = true);
    READS("source,target\n", "", .weights = true);
    READS("u v\n1 2\n", "+ u v; + 1 2", .header = IO_HEADER_ABSENT);
    READS("a b\nu v\n", "+ a b; + u v", .weights = true);
    READS("source target 5\n", "+ source target 5", .weights = true);
    REFUSES("target,weight,time\na,1,2\n", 1, "--columns src=", .weights = true);
    REFUSES("source,target,from,to\na,b,c,d\n", 1, "--columns src=source", .weights = true);
    REFUSES("source,target\nLee, B,c\n", 2, "needs quotes", .weights = true);
    REFUSES("source,target\na,b\nsource,target\n", 3, "header again", .weights = true);
}

TEST(events_and_edges_that_resemble_headers) {
    READS("+ u v\n+ source target\n+ a b weight\n", "+ u v; + source target; + a b", .weights = false);
    READS("a u v\nd from to\n", "+ u v; - from to", .columns = "op,src,dst");
    READS("source,target\nfrom,to\n", "+ from to", .weights = false);
}

TEST(a_header_in_a_comment) {
    READS("# log\n# src dst time\n1 2 5\n", "+ 1 2 @5", .weights = true, .says = "header on line 2");
    READS("% \n1,2\n# a, \n", "+ 1 2", .weights = true);
    READS("# src dst km\n1 2 5\n", "+ 1 2 5", .weights = true);
    READS("# target,source\n1,2\n", "+ 2 1", .header = IO_HEADER_PRESENT);
}

TEST(columns_by_name) {
    READS("Payer,Sum,Payee\na,5,b\n", "+ a b 5", .columns = "src=payer,dst=Payee,weight=Sum", .weights = true);
    READS("A,B,Weight\nx,y,5\n", "+ y x 5", .columns = "src=B,dst=A", .weights = true);
    REFUSES("origin,destination,count\na,b,5\n", 1, "--columns weight=count", .weights = true);
    READS("origin,destination,count\na,b,5\n", "+ a b 5", .columns = "weight=count", .weights = true);
    READS("origin,destination,count\na,b,5\n", "+ a b", .columns = "weight=_", .weights = true);
    READS("origin,destination,count\na,b,5\n", "+ a b", .weights = false);
    REFUSES("src,dst,cost,length\na,b,1,2\n", 1, "--columns weight=cost", .weights = true);
    REFUSES("A,B\nx,y\n", 1, "names `C`", .columns = "src=A,dst=C");
}

TEST(titles_and_unknown_headers) {
    READS("Flight routes\n\nsource,target\na,b\n", "+ a b", .says = "header on line 3 below a title");
    READS("Report,,\nMade,today,\n,,\nsource,target,weight\na,b,2\n", "+ a b 2", .weights = true);
    REFUSES("Made,today\nsource,target\na,b\n", 2, "--header", .weights = true);
    READS("Made,today\nsource,target\na,b\n", "+ a b", .header = IO_HEADER_PRESENT);
    READS("left,right,score\n1,2,3\n", "+ 1 2 3", .weights = true, .says = "header on line 1");
    REFUSES("left,right\n1,2\n", 1, "--no-header", .weights = true);
    REFUSES("left,right,score\nx,y,3\n", 1, "--header", .weights = false);
    READS("left,right\n1,2\n", "+ 1 2", .header = IO_HEADER_PRESENT);
    READS("left,right\n1,2\n", "+ left right; + 1 2", .header = IO_HEADER_ABSENT);
    READS("My graph\n1,2\n", "+ 1 2", .header = IO_HEADER_PRESENT);
    REFUSES("u v\nv w\nw u\n", 1, "--no-header", .weights = false);
    READS("u v\nv w\n", "+ v w", .header = IO_HEADER_PRESENT);
    READS("a b\n1 2\nb 1\n", "+ a b; + 1 2; + b 1", .weights = true);
}

TEST(quotes) {
    READS("\"a,b\", \"say \"\"hi\"\"\" \n\" c \",5\" nail\n", "+ a,b say \"hi\"; + c 5\" nail", .weights = true);
    READS("\"New York\" Boston\n", "+ New York Boston", .weights = true);
    READS("x,y\n\"a\r\n# b\n1,2\n\",c\nd,e\n", "+ x y; + a\n# b\n1,2\n c; + d e", .weights = true);
    READS("\"Weird Al\" Y\tb\n", "+ \"Weird Al\" Y b", .weights = true);
    REFUSES("x,y\n\"a\nb\",c\nd\n", 4, "endpoint", .weights = true);
    REFUSES("x,y\n\"a,b\nc,d\n", 2, "not closed", .weights = true);
    REFUSES("x,y\n\"a\"b,c\n", 2, "closing quote", .weights = true);
    READS("x,y\n\"a,b\nc,d\n", "+ x y; + c d", .skip_bad = true, .skipped = 1);
}

TEST(empty_endpoints) {
    REFUSES("source,target\na,b\nc,\n", 3, "endpoint is empty", .events = "+ a b");
    REFUSES("1\t2\n3\t\t4\n", 2, "endpoint is empty", .events = "+ 1 2");
    REFUSES(",b\n", 1, "endpoint is empty", .events = "");
    REFUSES("a,\nb,c\n", 1, "endpoint is empty", .events = "");
    READS("source,target\na,b\nc,\n,d\n\"\",e\nf,g\n", "+ a b; + f g", .skip_bad = true, .skipped = 3);
    READS("oops\n1,2\n", "+ 1 2", .skip_bad = true, .skipped = 1);
}

TEST(limits) {
    base_bytes text = {0};
    base_bytes_printf(&text, "1 2\nx%0*d y\n", IO_MAX_NAME_BYTES - 1, 0);
    READS(text.items, NULL, .weights = true);
    base_bytes_printf(&text, "x%0*d y\n", IO_MAX_NAME_BYTES, 0);
    REFUSES(text.items, 3, "limit of 4096 bytes", .weights = true);
    text.count = 0;
    base_bytes_printf(&text, "1 2\n1 2 %0*d\n3 4\n", 3 << 20, 0);
    REFUSES(text.items, 2, "limit of 1 MiB", .skip_bad = true);
    text.count = 0;
    base_bytes_printf(&text, "1 2\n\"1 2\n");
    while (text.count < 2 << 20) base_bytes_printf(&text, "3 4 %0999d\n", 0);
    REFUSES(text.items, 2, "not closed", .weights = true);
    free(text.items);
}

TEST(other_graph_languages_are_named) {
    REFUSES("<?xml version=\"1.0\"?>\n<graphml>\n", 1, "XML", .weights = false);
    REFUSES("*Vertices 3\n1 \"a\"\n", 1, "Pajek", .weights = false);
    REFUSES("digraph g {\na -> b\n}\n", 1, "DOT", .weights = false);
}

TEST(snap_comments) {
    static const char text[] = "# Directed graph: x\n# Nodes: 3 Edges: 2\n1\t2\n";
    write_file("snap.txt", text, strlen(text));
    transcript got = transcript_of_split("snap.txt", &(io_options){0});
    assert_false(got.failed);
    assert_int_equal(got.direction, IO_DIRECTION_UNSAID);
    assert_holds(got.description, "--directed");
    assert_holds(got.warning, "counts 2 edges, but there are 1");
    transcript_free(&got);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(separators),
        cmocka_unit_test(line_ends_and_blank_rows),
        cmocka_unit_test(only_the_start_of_a_line_opens_a_comment),
        cmocka_unit_test(ids),
        cmocka_unit_test(weights),
        cmocka_unit_test(decimal_commas),
        cmocka_unit_test(a_third_column_that_looks_like_a_time),
        cmocka_unit_test(events),
        cmocka_unit_test(columns_by_position),
        cmocka_unit_test(wrong_options),
        cmocka_unit_test(known_headers),
        cmocka_unit_test(events_and_edges_that_resemble_headers),
        cmocka_unit_test(a_header_in_a_comment),
        cmocka_unit_test(columns_by_name),
        cmocka_unit_test(titles_and_unknown_headers),
        cmocka_unit_test(quotes),
        cmocka_unit_test(empty_endpoints),
        cmocka_unit_test(limits),
        cmocka_unit_test(other_graph_languages_are_named),
        cmocka_unit_test(snap_comments),

    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
