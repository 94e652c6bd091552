/* The formats other than tables. */
#include "io/cases.h"

#include <endian.h>
#include <math.h>

#define MTX "%%MatrixMarket matrix coordinate "

TEST(matrix_market) {
    READS(MTX "real general\n% c\n\n3 3 2\n1 2 0\n2 1 -.5\n", "+ 1 2 0; + 2 1 -0.5; + 1; + 2; + 3", .weights = true,
          .direction = IO_DIRECTED, .says = "Matrix Market");
    READS(MTX "Pattern Symmetric\r2 2 1\r2 1", "+ 2 1; + 1; + 2", .direction = IO_UNDIRECTED);
    READS(MTX "integer skew-symmetric\n2 2 1\n2 1 3\n", "+ 2 1 3; + 1 2 -3; + 1; + 2", .weights = true,
          .direction = IO_DIRECTED);
    READS(MTX "pattern general\n1 2 1\n1 1\n", "+ L1 R1; + L1; + R1; + R2", .direction = IO_UNDIRECTED);
    READS(MTX "complex hermitian\n2 2 1\n2 1 1 1\n", "+ 2 1; + 1; + 2", .direction = IO_UNDIRECTED);
    REFUSES(MTX "complex hermitian\n2 2 1\n2 1 1 1\n", 1, "complex", .weights = true);
    REFUSES(MTX "pattern general\n2 2 1\n1 3\n", 3, "outside 1 to 2", .events = "");
    REFUSES(MTX "pattern general\n2 2 1\n0 1\n", 3, "outside 1 to 2", .events = "");
    REFUSES(MTX "real general\n2 2 1\n1 2\n", 3, "weight is missing", .events = "");
    REFUSES(MTX "real general\n", 1, "sizes", .events = "");
    REFUSES("%%MatrixMarket matrix array real general\n1 1\n1\n", 1, "coordinate", .events = "");
    REFUSES("2 2 1\n1 2 1\n", 1, "--format edges", .name = "in.mtx");
}

TEST(dimacs) {
    READS("c a road\nc\np sp 3 2\na 1 2 7\nc between\na 2 1 0\n", "+ 1 2 7; + 2 1 0; + 1; + 2; + 3", .weights = true,
          .direction = IO_DIRECTED, .says = "DIMACS");
    READS("p edge 2 1\ne 1 2\n", "+ 1 2; + 1; + 2", .direction = IO_UNDIRECTED);
    READS("p max 2 1\nn 1 s\nn 2 t\na 1 2 4\n", "+ 1 2; + 1; + 2", .direction = IO_DIRECTED);
    READS("p tw 2 1\n1 2\n", "+ 1 2; + 1; + 2", .direction = IO_UNDIRECTED);
    READS("c d\np q\n", "+ c d; + p q", .weights = true);
    REFUSES("p sp 2 1\nx 1 2 3\n", 2, "a u v weight", .events = "");
    REFUSES("a 1 2 3\n", 1, "p sp", .name = "in.gr");
}

TEST(metis) {
    READS("% c\n4 2\n2\n1 4\n\n2\n", "+ 1 2; + 2 4; + 3", .name = "in.graph", .direction = IO_UNDIRECTED);
    READS("3 1\r\n2\r\n1\r\n\r\n\r\n", "+ 1 2; + 3", .name = "in.graph", .direction = IO_UNDIRECTED);
    READS("3 1 011 2\n9 9 2 5\n9 9 1 5\n9 9\n", "+ 1 2 5; + 3", .format = "metis", .weights = true,
          .direction = IO_UNDIRECTED);
    READS("3 2\n2\n1 3\n2\n", "+ 1 2; + 2 3", .name = "wrong.txt", .direction = IO_UNDIRECTED, .says = "METIS");
    READS("3 3\n2 3\n1 3\n1 2\n", "+ 3 3; + 2 3; + 1 3; + 1 2", .name = "edges.txt");
    REFUSES("3 2\n2 3\n1\n2\n", 0, "both of its ends", .name = "in.graph");
    REFUSES("1 2\n1\n1\n", 3, "--format edges", .name = "in.graph");
    REFUSES("2 1\n3\n1\n", 2, "outside", .name = "in.graph");
}

TEST(konect) {
    READS("% bip unweighted\n1 1\n", "+ L1 R1", .direction = IO_UNDIRECTED, .says = "two sides");
    READS("% bip unweighted\n% 1 1 2\n1 1 \n", "+ L1 R1; + L1; + R1; + R2", .direction = IO_UNDIRECTED);
    READS("% asym posweighted\n% 1 3 3\n1 2\t4 1700000000\n", "+ 1 2 4 @1700000000; + 1; + 2; + 3", .weights = true,
          .direction = IO_DIRECTED);
    READS("% sym signed\n1 2 -1\n", "+ 1 2 -1", .weights = true, .direction = IO_UNDIRECTED);
    READS("% sym dynamic\n1 2 +1 5\n1 2 -1 6\n", "+ 1 2 @5; - 1 2 @6", .weights = true, .direction = IO_UNDIRECTED);
    READS("% sym is a word\n1 2\n", "+ 1 2", .says = "space-separated");
}

TEST(a_body_short_of_its_header_is_no_graph) {
    REFUSES(MTX "pattern general\n3 3 2\n1 2\n", 0, "cut off", .skip_bad = true);
    REFUSES(MTX "pattern general\n3 3 1\n1 2\n2 3\n", 0, "the body has 2", .skip_bad = true);
    REFUSES("p sp 3 2\na 1 2 1\n", 0, "cut off", .skip_bad = true);
    REFUSES("% sym unweighted\n% 2 3 3\n1 2\n", 0, "cut off", .skip_bad = true);
    REFUSES("3 1\n2\n1\n", 0, "cut off", .name = "in.graph", .skip_bad = true);
    READS("p sp 2 2\na 1 9 1\na 1 2 1\n", "+ 1 2; + 1; + 2", .skip_bad = true, .skipped = 1, .direction = IO_DIRECTED);
}

TEST(declared_counts_have_limits) {
    REFUSES("p sp 4000000000 1\na 1 2 1\n", 1, "limit", .events = "");
    REFUSES("p sp 2 18446744073709551615\n", 1, "limit", .events = "");
    REFUSES("p sp 900000000 900000000\na 1 2 1\n", 1, "cut off", .events = "");
}

TEST(many_declared_vertices) {
    write_file("in.gr", "p sp 40000 0\n", 13);
    transcript split = transcript_of_split("in.gr", &(io_options){0});
    transcript sequence = transcript_of_sequence("in.gr", &(io_options){0});
    assert_int_equal(split.event_count, 40000);
    assert_holds(transcript_events(&split), "; + 39999; + 40000");
    assert_null(transcript_difference(&split, &sequence));
    transcript_free(&split);
    transcript_free(&sequence);
}

TEST(graphalytics) {
    READS("1\n2\n10\n", "+ 1; + 2; + 10", .name = "g.v");
    READS("1 2 1700000000\n", "+ 1 2 1700000000", .name = "g.e", .weights = true);
    REFUSES("1 2\n", 1, "--format edges", .name = "g.v");
    assert_null(io_vertex_list_beside("g.e"));
    write_file("g.v", "1\n", 2);
    char *beside = io_vertex_list_beside("g.e");
    assert_string_equal(beside, "g.v");
    assert_null(io_vertex_list_beside("g.txt"));
    free(beside);
}

TEST(json_lines) {
    READS(
        "{\"Source\": 1, \"target\": \"\\u00e9\\t\", \"weight\": 2.5, \"tags\": [1]}\n\n{\"dst\": \"7\", \"src\": 7.0}",
        "+ 1 é\t 2.5; + 7 7", .weights = true, .says = "JSON Lines");
    READS("{\"src\": 18446744073709551615, \"dst\": \"x 99999999999999999999\", \"w\": 1e2}\n",
          "+ 18446744073709551615 x 99999999999999999999 100", .weights = true);
    READS("{\"op\":\"-\",\"u\":1,\"v\":2}\n{\"op\":1,\"u\":3}\n{\"op\":\"delete\",\"u\":3,\"v\":null}\n",
          "- 1 2; + 3; - 3", .weights = true);
    READS("{\"a\":1,\"b\":2}\n", "+ 2 1", .columns = "src=b,dst=a");
    READS("{guid-1} {guid-2}\n", "+ {guid-1} {guid-2}", .weights = true);
    REFUSES("{\"a\":1,\"b\":2}\n", 1, "--columns src=KEY", .events = "");
    REFUSES("{\"src\":1,\"dst\":2}\n{\"src\":1,\"dst\":\"\"}\n", 2, "endpoint is empty", .events = "+ 1 2");
    REFUSES("{\"src\":1,\"dst\":[2]}\n", 1, "neither", .events = "");
    REFUSES("{\"src\":1,\"dst\":1e19}\n", 1, "exact", .events = "");
    REFUSES("{\"src\":1,\"dst\":2}\n{\"src\":1,", 2, "not a JSON object", .events = "+ 1 2");
    REFUSES("[\n{\"src\":1,\"dst\":2}\n]\n", 1, "jq", .events = "");
    REFUSES("{\"src\":1,\"dst\":2}\n", 0, "no positions", .columns = "src,dst");
}

static uint64_t bits_of(double weight) {
    uint64_t bits;
    memcpy(&bits, &weight, sizeof bits);
    return bits;
}

static const char *little_endian(uint64_t *words, size_t count) {
    for (size_t i = 0; i < count; i++) words[i] = htole64(words[i]);
    return (const char *)words;
}

TEST(binary_pairs) {
    uint64_t words[] = {1, 2, 3, 0, UINT64_MAX, IO_NAMED};
    const char *bytes = little_endian(words, BASE_COUNT(words));
    READS(bytes, "+ 1 2; + 3 0; + 18446744073709551615 4611686018427387903", .length = 48, .name = "in.bin");
    READS(bytes, "+ 1 2; + 3 0", .length = 32, .name = "wrong.txt", .says = "binary");
    REFUSES(bytes, 0, "--format bin", .length = 48, .name = "wrong.txt");
    REFUSES(bytes, 0, "8 bytes into a 16-byte record", .length = 40, .format = "bin", .skip_bad = true);
    READS("10 20\n30 40\n5 6\n", "+ 10 20; + 30 40; + 5 6", .name = "wrong.bin");

    uint64_t like_gzip[] = {0x088b1f, 768};
    READS(little_endian(like_gzip, 2), "+ 559903 768", .length = 16, .name = "in.bin");
}

TEST(binary_pairs_with_weights) {
    uint64_t words[] = {1, 2, bits_of(0.5), 1, 2, bits_of(NAN), 3, 4, bits_of(INFINITY), 5, 6, bits_of(2)};
    const char *bytes = little_endian(words, BASE_COUNT(words));
    READS(bytes, "+ 1 2 0.5; - 1 2", .length = 48, .name = "in.wbin", .weights = true);
    READS(bytes, "+ 1 2; - 1 2; + 3 4; + 5 6", .length = 96, .name = "wrong.txt");
    REFUSES(bytes, 3, "finite", .length = 96, .name = "in.wbin", .weights = true);
    READS(bytes, "+ 1 2 0.5; - 1 2; + 5 6 2", .length = 96, .name = "in.wbin", .weights = true, .skip_bad = true,
          .skipped = 1);
    REFUSES(bytes, 0, "24-byte record", .length = 32, .name = "in.wbin");
}

TEST(encodings) {
    READS("\xef\xbb\xbfsource,target\n1,é\n", "+ 1 é", .weights = true);
    READS("1 2\n\xef\xbb\xbf# joined\n\xef\xbb\xbf\x33 4\n", "+ 1 2; + 3 4", .weights = true);
    READS("Jos\xe9,\x80 5\n", "+ José € 5", .says = "Windows-1252");
    check_case((input_case){BYTES("\xff\xfe\x61\0 \0\x3d\xd8\0\xde\r\0\n\0"), .events = "+ a 😀", .says = "UTF-16"});
    check_case((input_case){BYTES("\xfe\xff\0\x61\0 \0\xe9"), .events = "+ a é"});
    check_case((input_case){BYTES("a\0 \0b\0\n\0"), .events = "+ a b"});
    check_case((input_case){BYTES("\xff\xfe\x61\0 \0\x62"), .fault = "UTF-16", .skip_bad = true});
    check_case((input_case){BYTES("1 2\n3 4\n5 a\0b\n"), .fault = "NUL", .line = 3});
    REFUSES("a b\n\xcc\xee\xf1\xea\xe2\xe0 b\n", 2, "neither UTF-8 nor Windows-1252", .events = "+ a b");
    REFUSES("a \xed\xa0\x81\n", 1, "neither UTF-8 nor Windows-1252", .events = "");
    REFUSES("PK\x03\x04 and so on\n", 0, "zip", .events = "");
}

TEST(compression) {
    void (*const packers[])(base_bytes *, const void *, size_t) = {add_gzip, add_zstd};
    for (size_t i = 0; i < BASE_COUNT(packers); i++) {
        base_bytes packed = {0};
        packers[i](&packed, "1 2\n3 ", 6);
        size_t first_member = packed.count;
        packers[i](&packed, "4\n", 2);
        READS(packed.items, "+ 1 2; + 3 4", .length = packed.count, .says = i ? "zstd" : "gzip");
        for (size_t length = 4; length < packed.count; length++)
            if (length != first_member) REFUSES(packed.items, 0, "cut off", .length = length, .skip_bad = true);
        base_bytes_add_string(&packed, "junk behind");
        REFUSES(packed.items, 0, "damaged", .length = packed.count, .skip_bad = true);

        uint64_t words[] = {1, 2, 3};
        packed.count = 0;
        packers[i](&packed, little_endian(words, 3), 16);
        READS(packed.items, "+ 1 2", .length = packed.count, .name = i ? "in.bin.zst" : "in.bin");
        packers[i](&packed, &words[2], 8);
        REFUSES(packed.items, 0, "16-byte record", .length = packed.count, .name = "in.bin.gz");
        free(packed.items);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matrix_market),
        cmocka_unit_test(dimacs),
        cmocka_unit_test(metis),
        cmocka_unit_test(konect),
        cmocka_unit_test(a_body_short_of_its_header_is_no_graph),
        cmocka_unit_test(declared_counts_have_limits),
        cmocka_unit_test(many_declared_vertices),
        cmocka_unit_test(graphalytics),
        cmocka_unit_test(json_lines),
        cmocka_unit_test(binary_pairs),
        cmocka_unit_test(binary_pairs_with_weights),
        cmocka_unit_test(encodings),
        cmocka_unit_test(compression),

    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
