/* Pipes, FIFOs and followed files. A call that blocked would hang these tests, since nothing else writes. */
#include "io/cases.h"

#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    io_options options;
    io_source *source;
    transcript got;
} live;

static void start(live *input, const char *path) {
    base_error error;
    assert_int_equal(io_source_open(path, &input->options, &input->source, &error), REMO_OK);
    assert_int_equal(io_source_split_bytes(input->source), 0);
}

static void finish(live *input) {
    io_source_close(input->source);
    transcript_free(&input->got);
}

static void send_text(int descriptor, const char *text) {
    assert_int_equal(write(descriptor, text, strlen(text)), strlen(text));
}

static void expect_so_far(live *input, const char *events) {
    assert_false(transcript_drain(&input->got, input->source));
    assert_string_equal(transcript_events(&input->got), events);
}

static void expect_fault(live *input, const char *cause) {
    assert_true(transcript_drain(&input->got, input->source));
    assert_holds(input->got.fault, cause);
}

static bool is_readable(const live *input) {
    return poll(&(struct pollfd){.fd = io_source_descriptor(input->source), .events = POLLIN}, 1, 0) > 0;
}

static int start_fifo(live *input) {
    unlink("fifo");
    assert_int_equal(mkfifo("fifo", 0600), 0);
    start(input, "fifo");
    expect_so_far(input, "");
    assert_false(is_readable(input));
    return open("fifo", O_WRONLY);
}

TEST(a_lone_first_line_comes_out_at_once) {
    static const char *const lines[][2] = {
        {"a b\n", "+ a b"},          {"1 2\n", "+ 1 2"}, {"c d\r", "+ c d"},        {"3 2 1\n", "+ 3 2"},
        {"a;b;2\n", "+ a b"},        {"+ a\n", "+ a"},   {"# c\n- a b\n", "- a b"}, {"{\"u\":1,\"v\":2}\n", "+ 1 2"},
        {"from,to\na,b\n", "+ a b"},
    };
    for (size_t i = 0; i < BASE_COUNT(lines); i++) {
        live input = {0};
        int writer = start_fifo(&input);
        send_text(writer, lines[i][0]);
        assert_true(is_readable(&input));
        expect_so_far(&input, lines[i][1]);
        close(writer);
        assert_true(transcript_drain(&input.got, input.source));
        assert_false(input.got.failed);
        finish(&input);
    }
}

TEST(a_title_that_went_out_as_an_edge_is_a_fault) {
    live input = {0};
    int writer = start_fifo(&input);
    send_text(writer, "Flight routes\n");
    expect_so_far(&input, "+ Flight routes");
    send_text(writer, "source,target\na,b\n");
    expect_fault(&input, "--header");
    close(writer);
    finish(&input);
}

TEST(standard_input_stays_blocking) {
    int ends[2], saved = dup(STDIN_FILENO);
    assert_int_equal(pipe(ends), 0);
    dup2(ends[0], STDIN_FILENO);
    live input = {0};
    start(&input, "-");
    send_text(ends[1], "a b\nc ");
    expect_so_far(&input, "+ a b");
    assert_false(fcntl(STDIN_FILENO, F_GETFL) & O_NONBLOCK);
    send_text(ends[1], "d");
    close(ends[1]);
    assert_true(transcript_drain(&input.got, input.source));
    assert_string_equal(transcript_events(&input.got), "+ a b; + c d");
    finish(&input);
    dup2(saved, STDIN_FILENO);
    close(saved);
    close(ends[0]);
}

TEST(a_followed_fifo_outlives_its_writers) {
    live input = {.options.follow = true};
    int writer = start_fifo(&input);
    send_text(writer, "1 2\n");
    close(writer);
    expect_so_far(&input, "+ 1 2");
    assert_int_equal(io_source_descriptor(input.source), -1);
    writer = open("fifo", O_WRONLY);
    send_text(writer, "3 4\n");
    expect_so_far(&input, "+ 1 2; + 3 4");
    close(writer);
    finish(&input);
}

static int start_following(live *input) {
    write_file("log", "", 0);
    input->options.follow = true;
    start(input, "log");
    expect_so_far(input, "");
    return open("log", O_WRONLY | O_APPEND);
}

TEST(a_followed_line_waits_for_its_end) {
    live input = {0};
    int writer = start_following(&input);
    send_text(writer, "1 2\n3 4");
    expect_so_far(&input, "+ 1 2");
    assert_int_equal(io_source_descriptor(input.source), -1);
    send_text(writer, "5\r");
    expect_so_far(&input, "+ 1 2; + 3 45");
    send_text(writer, "\nbad\n");
    expect_fault(&input, "endpoint");
    assert_int_equal(input.got.fault_line, 3);
    close(writer);
    finish(&input);
}

TEST(a_followed_file_has_its_declared_vertices) {
    live input = {0};
    int writer = start_following(&input);
    send_text(writer, "p sp 3 1\na 1 2 1\n");
    expect_so_far(&input, "+ 1 2; + 1; + 2; + 3");
    expect_so_far(&input, "+ 1 2; + 1; + 2; + 3");
    close(writer);
    finish(&input);
}

TEST(following_notices_a_changed_file) {
    enum { EMPTIED, REWRITTEN, REPLACED };
    for (int change = EMPTIED; change <= REPLACED; change++) {
        live input = {0};
        int writer = start_following(&input);
        send_text(writer, "1 2\n");
        expect_so_far(&input, "+ 1 2");
        if (change != REPLACED) assert_int_equal(ftruncate(writer, 0), 0);
        if (change == REWRITTEN) send_text(writer, "5 6\n7 8\n");
        if (change == REPLACED) write_file("log", "1 2\n", 4);
        expect_fault(&input, change == REPLACED ? "replaced" : "truncated");
        close(writer);
        finish(&input);
    }
}

TEST(a_file_that_shrinks_under_split_reading_is_a_fault) {
    write_file("shrinks", "1 2\n3 4\n", 8);
    io_options options = {0};
    io_source *source;
    io_block block = {0};
    base_error error;
    assert_int_equal(io_source_open("shrinks", &options, &source, &error), REMO_OK);
    assert_int_equal(truncate("shrinks", 4), 0);
    assert_true(io_source_read_block(source, 8, 0, &block));
    assert_holds(block.fault, "truncated");
    io_block_free(&block);
    io_source_close(source);
}

TEST(what_cannot_be_opened_is_named) {
    io_source *source;
    base_error error;
    assert_int_equal(io_source_open("absent", &(io_options){0}, &source, &error), REMO_FAILED);
    assert_holds(error.message, "absent");
    assert_int_equal(io_source_open(".", &(io_options){0}, &source, &error), REMO_FAILED);
    assert_holds(error.message, "directory");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lone_first_line_comes_out_at_once),
        cmocka_unit_test(a_title_that_went_out_as_an_edge_is_a_fault),
        cmocka_unit_test(standard_input_stays_blocking),
        cmocka_unit_test(a_followed_fifo_outlives_its_writers),
        cmocka_unit_test(a_followed_line_waits_for_its_end),
        cmocka_unit_test(a_followed_file_has_its_declared_vertices),
        cmocka_unit_test(following_notices_a_changed_file),
        cmocka_unit_test(a_file_that_shrinks_under_split_reading_is_a_fault),
        cmocka_unit_test(what_cannot_be_opened_is_named),

    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
