/* The code of times, their text, and the time column of each format. */
#include "io/cases.h"

#include "base/hash.h"
#include "io/values/text.h"

#define MILLISECONDS (&(io_time_options){.unit_nanoseconds = 1000000})
static const io_time_options SECONDS = {0};

static io_time parsed(const char *text, const io_time_options *options) {
    io_time time;
    bool is_date;
    base_error error;
    if (io_time_parse(io_text_of(text), options, &time, &is_date, &error)) fail_msg("%s: %s", text, error.message);
    return time;
}

static void assert_written(io_time time, bool as_date, const io_time_options *options, const char *expected) {
    base_bytes out = {0};
    io_time_write(&out, time, as_date, options);
    assert_string_equal(out.items, expected);
    free(out.items);
}

static void assert_unreadable(const char *text, const char *format, const char *cause) {
    io_time time;
    bool is_date;
    base_error error;
    if (!io_time_parse(io_text_of(text), &(io_time_options){.format = format}, &time, &is_date, &error))
        fail_msg("`%s` was read", text);
    assert_holds(error.message, cause);
}

TEST(the_code_is_pinned) {
    assert_int_equal(parsed("1.5", &SECONDS), 1500000000);
    assert_int_equal(parsed("-1.5", &SECONDS), -1500000000);
    assert_int_equal(parsed("4294967296.0001", &SECONDS), INT64_C(4294967296000000001));
    assert_int_equal(parsed("8796093022209", &SECONDS), INT64_C(4382885276549120001));
    assert_int_equal(parsed("4840495556398678014", &SECONDS), INT64_MAX - 1);
    assert_unreadable("4840495556398678015", NULL, "limit");
    assert_unreadable("-1e400", NULL, "limit");
}

static io_time random_time(uint64_t *random) {
    static const io_time seams[] = {0, INT64_C(4294967296000000000), INT64_C(4382885276549120000)};
    uint64_t draw = base_random(random);
    io_time size = draw % 4 == 3 ? (io_time)(base_random(random) >> (2 + (draw >> 8) % 62))
                                 : seams[draw % 4] + (io_time)(base_random(random) % 7) - 3;
    return draw & 4 ? -size : size;
}

TEST(words_compare_as_their_values_and_read_back) {
    static const uint64_t units[] = {1, 1000, 1000000, 0, 60000000000, 86400000000000};
    uint64_t random = 1;
    base_bytes out = {0};
    for (size_t i = 0; i < 20000; i++) {
        io_time time = random_time(&random);
        io_span value = io_time_value(time);
        assert_true(value < io_time_value(time + 1));
        assert_int_equal(io_time_floor(value), time);
        assert_int_equal(io_time_floor(value - 1), time - 1);
        assert_true(io_time_to_f64(time) <= io_time_to_f64(time + 1));
        io_time_options options = {.unit_nanoseconds = units[i % BASE_COUNT(units)]};
        for (int as_date = 0; as_date < 2; as_date++, out.count = 0) {
            io_time_write(&out, time, as_date, &options);
            assert_int_equal(parsed(out.items, &options), time);
        }
    }
    free(out.items);
    assert_int_equal(io_time_floor(io_time_value(IO_END_OF_TIME) * 2), IO_END_OF_TIME);
    assert_int_equal(io_time_floor(io_time_value(IO_NO_TIME) * 2), IO_NO_TIME);
    assert_true(io_time_to_f64(parsed("1700000000.25", &SECONDS)) == 1700000000.25);
}

TEST(dates) {
    assert_written(parsed("2024-03-01 09:00:00", &SECONDS), false, &SECONDS, "1709283600");
    assert_written(parsed("2024-03-01T09:00:05Z", MILLISECONDS), false, MILLISECONDS, "1709283605000");
    assert_written(parsed("2024-03-01T10:00:00.250+01:00", &SECONDS), true, &SECONDS, "2024-03-01T09:00:00.25Z");
    assert_written(parsed("2016-12-31T23:59:60Z", &SECONDS), true, &SECONDS, "2017-01-01T00:00:00Z");
    assert_written(parsed("2024/2/29 24:00", &SECONDS), true, &SECONDS, "2024-03-01T00:00:00Z");
    assert_written(parsed("1e15", &SECONDS), true, &SECONDS, "1000000000000000");
    const io_time_options days = {.unit_nanoseconds = 86400000000000};
    assert_written(parsed("2024-03-01T09:00:01", &days), true, &days, "2024-03-01T09:00:01Z");
}

TEST(what_is_no_time) {
    assert_unreadable("03/04/2024", NULL, "either way round; give --time-format");
    assert_unreadable("25.12.24 10:00", NULL, "either way round");
    assert_unreadable("2023-02-29", NULL, "no day 29");
    assert_unreadable("1900-02-29", NULL, "no day 29");
    assert_unreadable("2024-13-01", NULL, "no month 13");
    assert_unreadable("2024-03-01 24:00:01", NULL, "24:00:01");
    assert_unreadable("1,200", NULL, "thousands");
    static const char *const others[] = {"",
                                         "-",
                                         ".",
                                         "3,",
                                         "1e",
                                         "nan",
                                         "inf",
                                         "0x10",
                                         "09:00",
                                         "2024-03",
                                         "2024-03/01",
                                         "2024-03-01T",
                                         "2024-03-01 09:00 EST",
                                         "2024-03-01T09+25"};
    for (size_t i = 0; i < BASE_COUNT(others); i++) assert_unreadable(others[i], NULL, "neither a number nor a date");
    assert_unreadable("13:00 PM 2024", "%I:%M %p %Y", "does not fit");
    assert_unreadable("2023 366", "%Y %j", "that year has no day 366");
}

TEST(formats_that_could_give_no_date) {
    static const char *const wrong[][2] = {{"%Y-%q", "`%q` is unknown"}, {"%Y%", "`%` is unknown"},
                                           {"%H:%M", "a year"},          {"%Y-%M-%d", "%M is the minute"},
                                           {"%F %I:%M", "AM or PM"},     {"%F %H %p", "%I for the hour"}};
    base_error error;
    for (size_t i = 0; i < BASE_COUNT(wrong); i++) {
        assert_int_equal(io_options_check(&(io_options){.time.format = wrong[i][0]}, &error), REMO_WRONG_CALL);
        assert_holds(error.message, wrong[i][1]);
    }
}

/* -1 if it is refused. */
static int64_t span_of(const char *text, const io_time_options *options) {
    io_span span;
    base_error error;
    return io_span_parse(io_text_of(text), options, &span, &error) ? -1 : (int64_t)span;
}

TEST(durations_and_units) {
    assert_int_equal(span_of("10", MILLISECONDS), 10 * IO_SPAN_UNIT);
    assert_int_equal(span_of("1.5h", &SECONDS), 5400 * IO_SPAN_UNIT);
    assert_int_equal(span_of("2w", MILLISECONDS), 1209600000 * IO_SPAN_UNIT);
    assert_int_equal(span_of("1e3ns", &SECONDS), 1000);
    static const char *const wrong[] = {"",  "0",     "-1",    "-1d",  "1M",    "1y",
                                        "d", "1h30m", "1e-10", "1e19", "1e30w", "1,000"};
    for (size_t i = 0; i < BASE_COUNT(wrong); i++) assert_int_equal(span_of(wrong[i], &SECONDS), -1);
    uint64_t unit;
    base_error error;
    assert_int_equal(io_time_unit_parse(io_text_of("us"), &unit, &error), REMO_OK);
    assert_int_equal(unit, 1000);
    assert_int_equal(io_time_unit_parse(io_text_of("w"), &unit, &error), REMO_FAILED);
}

TEST(every_kind_of_event_has_a_time) {
    READS("+ 1 2 3 4\n+ 1 2 _ 5\n- 1 2 _ 6\n- 1 _ _ 7\n+ 1 _ _ 8.5\n+ 3 4\n- 3 4 9\n+ 5 6 1 _\n",
          "+ 1 2 3 @4; + 1 2 @5; - 1 2 @6; - 1 @7; + 1 @8.5; + 3 4; - 3 4; + 5 6", .weights = true);
    READS("op,src,dst,weight,time\n+,1,2,,4\n-,1,,,5\n+,1,2,3,\n", "+ 1 2 @4; - 1 @5; + 1 2 3", .weights = true);
    READS("1 2\n3 4 1 5\n5 6  7\n7 8 1 9 x\n", "+ 1 2; + 3 4 @5; + 5 6; + 7 8 @9", .weights = false);
    READS("op,src,dst,time,weight\n+,1,2,3,4\n+,1,2,5,6\n", "+ 1 2 @3; + 1 2 @5", .weights = false);
    REFUSES("op,src,dst,time,weight\n+,1,2,3\n+,1,,5,6\n", 3, "an endpoint is empty", .weights = false);
    READS("1,2,a,b,5\n1,2,3,4,6\n1,2,3,4,7\n", "+ 1 2 @5; + 1 2 @6; + 1 2 @7", .columns = "src,dst,_,_,time");
    READS("% sym unweighted\n1 2 1 5\n2 3 1 6\n3 4\n4 5 1 2024-03-01 09:00\n",
          "+ 1 2 @5; + 2 3 @6; + 3 4; + 4 5 @1709283600", .direction = IO_UNDIRECTED);
    READS("{\"x\":{\"t\":[\"}\\\"\"]}, \"ts\" : 1700000000.123456789 ,\"src\":1,\"dst\":2}\n"
          "{\"op\":\"-\",\"src\":1,\"time\":\"2024-03-01\"}\n{\"src\":1,\"dst\":2,\"time\":null}\n",
          "+ 1 2 @1700000000.123456789; - 1 @1709251200; + 1 2", .times = true);
    READS("src;dst;time\na;b;1,250\n", "+ a b @1.25", .times = true);
}

TEST(times_with_blanks_in_them) {
    READS("a b 2 2024-03-01 09:00:00\nb c 3 2024-03-01 10:00:00 +0100\n", "+ a b 2 @1709283600; + b c 3 @1709283600",
          .weights = true);
    READS("a b 2024-03-01 09:00:00,5 UTC\n", "+ a b @1709283600.5", .times = true, .weights = true);
    READS("time src dst\n2024-03-01 09:00:00 a b\n", "+ a b @1709283600", .times = true);
    READS("date time src dst\n2024-03-01 09:00:00 a b\n", "+ a b @1709283600", .times = true);
    READS("2024-03-01 09:00:00 a b\n", "+ a b @1709283600", .columns = "time,src,dst");
    READS("2024-03-01 09:00:00 a b\n", "+ a b @1709283600", .columns = "time,_,src,dst");
    READS("a b 2024-03-01 09:00 -1000\n", "+ a b -1000 @1709283600", .columns = "src,dst,time,weight", .weights = true);
    READS("a|b|2024-03-01 09:00:00\n", "+ a b @1709283600", .says = "bar");
    READS("a b Mar  1 2024 9:00 PM 7\n", "+ a b 7 @1709326800", .columns = "src,dst,time,weight", .weights = true,
          .time_format = "%b %e %Y %I:%M %p");
    REFUSES("a b 2024-03-01 09:00:00 PM\n", 1, "--time-format", .times = true);
    REFUSES("a b 1 2024-03-01 09:00:00 CET\n", 1, "--time-format", .times = true);
}

TEST(a_lone_third_column) {
    READS("1 2 5\n2 3 6\n3 4 2 7\n- 1 2 8\n- 3 _ _ 9\n", "+ 1 2 @5; + 2 3 @6; + 3 4 2 @7; - 1 2 @8; - 3 @9",
          .times = true, .weights = true, .says = "src,dst,time, the field after the ends taken for the time");
    READS("+ 1 2 5\n- 1 2 5\n- 1 _ 6\n+ 1 2 3 7\n", "+ 1 2 @5; - 1 2 @5; - 1 @6; + 1 2 3 @7", .times = true,
          .weights = true);
    READS("1 2 3 4\n1 2 5\n", "+ 1 2 3 @4; + 1 2 5", .times = true, .weights = true);
    READS("1 2 5\n", "+ 1 2", .times = false);
    READS("a,b,2024-03-01\n", "+ a b @1709251200", .times = false);
}

TEST(times_turned_off) {
    READS("1 2 3 4\n2 3 4 5\n- 1 2 _ 6\n", "+ 1 2 3; + 2 3 4; - 1 2", .columns = "time=_", .weights = true);
    READS("a b 5\n", "+ a b 5", .columns = "time=_", .weights = true, .times = true);
    READS("src,dst,time\n1,2,3\n", "+ 1 2", .columns = "time=_");
    READS("{\"src\":1,\"dst\":2,\"time\":3}\n", "+ 1 2", .columns = "time=_");
    READS("% sym\n1 2 1 5\n", "+ 1 2", .columns = "time=_", .format = "konect", .direction = IO_UNDIRECTED);
}

TEST(an_unreadable_time_matters_only_if_times_are_needed) {
    const char *text = "src,dst,date\na,b,5\nb,c,03/04/2024\n,d,x\n";
    READS(text, "+ a b @5; + b c", .unread_times = 1, .skip_bad = true, .skipped = 1);
    REFUSES(text, 3, "the time `03/04/2024`: day and month could be either way round", .times = true);
    READS(text, "+ a b @5", .times = true, .skip_bad = true, .skipped = 2);
    READS(text, "+ b c @1712102400", .times = true, .time_format = "%d/%m/%Y", .skip_bad = true, .skipped = 2);
    REFUSES("1 2 1 20240301\n1 2 1 202403011\n", 2, "does not fit --time-format", .times = true,
            .time_format = "%Y%m%d");
    REFUSES("{\"src\":1,\"dst\":2,\"time\":[3]}\n", 1, "the time `[3]`", .times = true);
    REFUSES("src,dst,date,time\na,b,2024-03-01,09:00\n", 1, "--columns time=date", .times = true);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_code_is_pinned),
        cmocka_unit_test(words_compare_as_their_values_and_read_back),
        cmocka_unit_test(dates),
        cmocka_unit_test(what_is_no_time),
        cmocka_unit_test(formats_that_could_give_no_date),
        cmocka_unit_test(durations_and_units),
        cmocka_unit_test(every_kind_of_event_has_a_time),
        cmocka_unit_test(times_with_blanks_in_them),
        cmocka_unit_test(a_lone_third_column),
        cmocka_unit_test(times_turned_off),
        cmocka_unit_test(an_unreadable_time_matters_only_if_times_are_needed),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
