/* Inputs with their right answers. Each is read split at several block sizes, and in sequence. */
#ifndef TESTS_IO_CASES_H
#define TESTS_IO_CASES_H

#include "io/transcript.h"
#include "unit.h"

#define TEST(name) static void name(void **state __attribute__((unused)))

/* For content that holds NUL bytes. */
#define BYTES(literal) .text = (literal), .length = sizeof(literal) - 1

typedef struct {
    const char *name; /* of the file; in.txt if NULL */
    const char *text;
    size_t length; /* 0 for the length of the string */
    const char *format, *columns;
    io_header header;
    bool weights, times, properties, skip_bad;
    const char *time_format;
    const char *numbers[2]; /* the names of properties to read as numbers */

    const char *events; /* as a transcript has them; unchecked if NULL */
    const char *fault;  /* part of the message; NULL if there is to be none */
    uint64_t line, skipped, unread_times;
    const char *says; /* part of the description */
    io_direction direction;
} input_case;

void check_case(input_case given);
#define READS(content, expected, ...) check_case((input_case){.text = content, .events = expected, __VA_ARGS__})
#define REFUSES(content, at_line, cause, ...) \
    check_case((input_case){.text = content, .line = at_line, .fault = cause, __VA_ARGS__})

/* A test group's set-up and tear-down: the tests run in an empty folder of their own. */
int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

void write_file(const char *path, const void *bytes, size_t length);
void assert_holds(const char *text, const char *part);

/* Each appends one member or frame. */
void add_gzip(base_bytes *out, const void *bytes, size_t length);
void add_zstd(base_bytes *out, const void *bytes, size_t length);

#endif
