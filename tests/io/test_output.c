/* Rows, numbers and output files. */
#include "io/cases.h"

#include <dirent.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"
#include "io/output/outfile.h"
#include "io/output/row.h"
#include "io/values/number.h"

#define NAME(literal) ((io_id){.name = {literal, sizeof(literal) - 1}})

static void expect_row(io_row_format format, io_cell cell, const char *wanted) {
    static const char *const columns[] = {"vertex", "x.y"};
    const io_cell cells[] = {{.kind = IO_CELL_ID, .id.number = 7}, cell};
    base_bytes out = {0};
    io_row_write(&out, format, columns, cells, 2);
    base_bytes_add(&out, "", 1);
    char *row = format == IO_JSONL ? base_format("{\"vertex\":7,\"x.y\":%s}\n", wanted)
                                   : base_format("7%c%s\n", format == IO_CSV ? ',' : '\t', wanted);
    assert_string_equal(out.items, row);
    free(row);
    free(out.items);
}

static void expect_cell(io_cell cell, const char *tsv, const char *csv, const char *json) {
    expect_row(IO_TSV, cell, tsv);
    expect_row(IO_CSV, cell, csv);
    expect_row(IO_JSONL, cell, json);
}

static void expect_name(io_id id, const char *tsv, const char *csv, const char *json) {
    expect_cell((io_cell){.kind = IO_CELL_ID, .id = id}, tsv, csv, json);
}

TEST(cells) {
    expect_cell((io_cell){.kind = IO_CELL_EMPTY}, "", "", "null");
    expect_cell((io_cell){.kind = IO_CELL_I64, .i64 = -3}, "-3", "-3", "-3");
    expect_cell((io_cell){.kind = IO_CELL_BOOL, .boolean = true}, "true", "true", "true");
    expect_cell((io_cell){.kind = IO_CELL_F64, .f64 = INFINITY}, "inf", "inf", "\"inf\"");
    const io_id list[] = {NAME("a,b"), {.number = 2}, NAME("c\\")};
    expect_cell((io_cell){.kind = IO_CELL_IDS, .ids = {list, 3}}, "a\\,b,2,c\\\\", "\"a\\,b,2,c\\\\\"",
                "[\"a,b\",2,\"c\\\\\"]");
    expect_cell((io_cell){.kind = IO_CELL_IDS, .ids = {list + 1, 1}}, "2", "2", "[2]");
    const io_id signed_first[] = {NAME("-a"), NAME("f()")};
    expect_cell((io_cell){.kind = IO_CELL_IDS, .ids = {signed_first, 2}}, "\\-a,f()", "\"'-a,f()\"",
                "[\"-a\",\"f()\"]");
    expect_cell((io_cell){.kind = IO_CELL_IDS}, "", "", "[]");
}

TEST(names_survive) {
    expect_name(NAME("007"), "007", "007", "\"007\"");
    expect_name(NAME("né#1"), "né#1", "né#1", "\"né#1\"");
    expect_name(NAME("a\tb\r\n\\"), "a\\tb\\r\\n\\\\", "\"a\tb\r\n\\\"", "\"a\\tb\\r\\n\\\\\"");
    expect_name(NAME("5\", \x1b"), "5\", \x1b", "\"5\"\", \x1b\"", "\"5\\\", \\u001b\"");
    expect_name(NAME("=1+1"), "\\=1+1", "'=1+1", "\"=1+1\"");
    expect_name(NAME("@SUM(A1)"), "\\@SUM(A1)", "'@SUM(A1)", "\"@SUM(A1)\"");
    expect_name(NAME("-1+1"), "\\-1+1", "'-1+1", "\"-1+1\"");
    expect_name(NAME("\"=A1"), "\\\"=A1", "\"\"\"=A1\"", "\"\\\"=A1\"");
    expect_name(NAME("@a_1"), "@a_1", "'@a_1", "\"@a_1\"");
    expect_name(NAME("-1.5"), "-1.5", "'-1.5", "\"-1.5\"");
    expect_name(NAME("'@a,"), "'@a,", "\"''@a,\"", "\"'@a,\"");
    expect_name(NAME("'t Hooft"), "'t Hooft", "'t Hooft", "\"'t Hooft\"");
}

TEST(headers_endings_and_order) {
    static const char *const columns[] = {"vertex", "cc.component"};
    base_bytes out = {0};
    for (io_row_format format = IO_TSV; format <= IO_JSONL; format++) io_row_write_header(&out, format, columns, 2);
    base_bytes_add(&out, "", 1);
    assert_string_equal(out.items, "vertex\tcc.component\nvertex,cc.component\n");
    free(out.items);

    assert_int_equal(io_row_format_of("a/b.CSV"), IO_CSV);
    assert_int_equal(io_row_format_of("b.jsonl"), IO_JSONL);
    assert_int_equal(io_row_format_of("a.csv/b"), IO_TSV);

    const io_id rising[] = {{.number = 9}, {.number = UINT64_MAX}, NAME("007"), NAME("a"), NAME("ab"), NAME("é")};
    for (size_t i = 0; i < BASE_COUNT(rising); i++)
        for (size_t j = 0; j < BASE_COUNT(rising); j++)
            assert_int_equal(io_id_compare(&rising[i], &rising[j]) < 0, i < j);
}

TEST(integers_print_as_printf_does) {
    uint64_t random = 1;
    for (int i = 0; i < 200000; i++) {
        int64_t number = i == 0 ? INT64_MIN : (int64_t)base_random(&random) >> i % 64;
        char got[IO_NUMBER_BYTES], wanted[IO_NUMBER_BYTES];
        *io_print_i64(got, number) = '\0';
        snprintf(wanted, sizeof wanted, "%" PRId64, number);
        assert_string_equal(got, wanted);
    }
}

static int significant_digits(const char *text) {
    int count = 0, zeros = 0;
    for (text += strspn(text, "-0."); *text && *text != 'e'; text++) {
        if (*text == '.') continue;
        zeros = *text == '0' ? zeros + 1 : 0;
        count++;
    }
    return count - zeros;
}

static void check_shortest(double value) {
    char text[IO_NUMBER_BYTES + 1], shorter[IO_NUMBER_BYTES];
    *io_print_f64(text, value) = '\0';
    double parsed;
    if (strtod(text, NULL) != value || !io_parse_f64((base_text){text, strlen(text)}, '.', &parsed) || parsed != value)
        fail_msg("%a is printed as %s", value, text);
    if (significant_digits(text) < 2) return;
    snprintf(shorter, sizeof shorter, "%.*e", significant_digits(text) - 2, value);
    if (strtod(shorter, NULL) == value) fail_msg("%s could be %s", text, shorter);
}

TEST(floats_are_shortest_and_read_back) {
    static const struct {
        double value;
        const char *text;
    } known[] = {{3, "3"},
                 {0.25, "0.25"},
                 {-0.1, "-0.1"},
                 {0.1 + 0.2, "0.30000000000000004"},
                 {0.0001, "0.0001"},
                 {1.5e-7, "1.5e-7"},
                 {1e15, "1000000000000000"},
                 {1e23, "1e23"},
                 {5e-324, "5e-324"},
                 {-INFINITY, "-inf"},
                 {DBL_MAX, "1.7976931348623157e308"}};
    for (size_t i = 0; i < BASE_COUNT(known); i++)
        expect_row(IO_TSV, (io_cell){.kind = IO_CELL_F64, .f64 = known[i].value}, known[i].text);
    for (int power = -1074; power < 1024; power++) check_shortest(ldexp(1, power));
    uint64_t random = 1;
    for (int i = 0; i < 100000; i++) {
        double mantissa = (double)(base_random(&random) >> 11);
        check_shortest(ldexp(mantissa, i % 130 - 115));
        check_shortest((double)(base_random(&random) >> (14 + i % 50)) / pow(10, i % 19));
        if (i % 10 == 0) check_shortest(ldexp(mantissa, i / 10 % 2000 - 1100));
    }
}

static void expect_content(const char *path, const char *wanted) {
    char content[64] = "";
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    content[fread(content, 1, sizeof content - 1, file)] = '\0';
    fclose(file);
    assert_string_equal(content, wanted);
}

static int entries_in(const char *folder) {
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, NULL);
    for (int i = 0; i < count; i++) free(entries[i]);
    if (count >= 0) free(entries);
    return count - 2;
}

static io_outfile *start_writing(const char *path, const char *text) {
    io_outfile *file = NULL;
    base_error error;
    assert_int_equal(io_outfile_create(path, &file, &error), REMO_OK);
    assert_int_equal(io_outfile_write(file, text, strlen(text), &error), REMO_OK);
    return file;
}

TEST(a_file_appears_whole_or_not_at_all) {
    base_error error;
    assert_int_equal(io_make_folder("a/b/", &error), REMO_OK);
    write_file("a/b/out", "old", 3);
    assert_int_equal(chmod("a/b/out", 0640), 0);
    io_outfile_discard(start_writing("a/b/out", "lost"));
    io_outfile *file = start_writing("a/b/out", "new");
    expect_content("a/b/out", "old");
    assert_int_equal(io_outfile_commit(file, &error), REMO_OK);
    expect_content("a/b/out", "new");
    assert_int_equal(entries_in("a/b"), 1);
    struct stat found;
    assert_int_equal(stat("a/b/out", &found), 0);
    assert_int_equal(found.st_mode & 0777, 0640);

    assert_int_equal(symlink("b/out", "a/link"), 0);
    assert_int_equal(io_outfile_commit(start_writing("a/link", "linked"), &error), REMO_OK);
    expect_content("a/b/out", "linked");

    assert_int_equal(io_outfile_create("absent/out", &file, &error), REMO_FAILED);
    assert_int_equal(io_outfile_create("a", &file, &error), REMO_FAILED);
    assert_int_equal(io_make_folder("a/b/out/c", &error), REMO_FAILED);
}

TEST(a_feed_shows_at_once) {
    base_error error;
    io_outfile *file;
    write_file("feed", "old and long", 12);
    assert_int_equal(io_outfile_create_feed("feed", &file, &error), REMO_OK);
    assert_int_equal(io_outfile_write(file, "new", 3, &error), REMO_OK);
    expect_content("feed", "new");
    assert_int_equal(io_outfile_commit(file, &error), REMO_OK);
}

TEST(a_full_disk_is_an_error) {
    base_error error;
    io_outfile *file = start_writing("/dev/full", "");
    assert_int_equal(io_outfile_write(file, "x", 1, &error), REMO_FAILED);
    assert_holds(error.message, "No space");
    io_outfile_discard(file);
}

TEST(a_reader_that_has_gone_is_no_error) {
    int ends[2];
    base_error error;
    assert_int_equal(pipe(ends), 0);
    close(ends[0]);
    io_outfile *file = io_outfile_of_descriptor(ends[1], "a pipe");
    assert_int_equal(io_outfile_write(file, "x", 1, &error), REMO_OK);
    assert_true(io_outfile_reader_gone(file));
    assert_int_equal(io_outfile_commit(file, &error), REMO_OK);
    assert_int_equal(close(ends[1]), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cells),
        cmocka_unit_test(names_survive),
        cmocka_unit_test(headers_endings_and_order),
        cmocka_unit_test(integers_print_as_printf_does),
        cmocka_unit_test(floats_are_shortest_and_read_back),
        cmocka_unit_test(a_file_appears_whole_or_not_at_all),
        cmocka_unit_test(a_feed_shows_at_once),
        cmocka_unit_test(a_full_disk_is_an_error),
        cmocka_unit_test(a_reader_that_has_gone_is_no_error),

    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
