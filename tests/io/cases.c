#include "io/cases.h"

#include <ftw.h>
#include <stdio.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

int enter_scratch_folder(void **state) {
    const char *parent = getenv("TMPDIR");
    char *folder = base_format("%s/remo-io-XXXXXX", parent ? parent : "/tmp");
    *state = folder;
    return mkdtemp(folder) ? chdir(folder) : -1;
}

static int remove_entry(const char *path, const struct stat *found, int kind, struct FTW *place) {
    (void)found, (void)kind, (void)place;
    return remove(path);
}

int leave_scratch_folder(void **state) {
    int result = chdir("/") | nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return result;
}

void write_file(const char *path, const void *bytes, size_t length) {
    unlink(path);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    if (length) assert_int_equal(fwrite(bytes, 1, length, file), length);
    assert_int_equal(fclose(file), 0);
}

void assert_holds(const char *text, const char *part) {
    if (!strstr(text, part)) fail_msg("`%s` lacks `%s`", text, part);
}

void add_gzip(base_bytes *out, const void *bytes, size_t length) {
    z_stream stream = {.next_in = bytes, .avail_in = (uInt)length};
    assert_int_equal(deflateInit2(&stream, 6, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY), Z_OK);
    stream.avail_out = (uInt)deflateBound(&stream, length);
    stream.next_out = (Bytef *)base_bytes_room(out, stream.avail_out);
    assert_int_equal(deflate(&stream, Z_FINISH), Z_STREAM_END);
    out->count += stream.total_out;
    deflateEnd(&stream);
}

void add_zstd(base_bytes *out, const void *bytes, size_t length) {
    size_t room = ZSTD_compressBound(length), made = ZSTD_compress(base_bytes_room(out, room), room, bytes, length, 1);
    assert_false(ZSTD_isError(made));
    out->count += made;
}

static const char *mismatch(const input_case *given, const transcript *got) {
    if (got->failed != (given->fault != NULL)) return got->failed ? "it failed" : "it did not fail";
    if (given->events && strcmp(transcript_events(got), given->events) != 0) return "other events";
    if (given->fault)
        return !strstr(got->fault, given->fault) || got->fault_line != given->line ? "another fault" : NULL;
    if (got->tally.skipped != given->skipped) return "another number skipped";
    if (got->tally.unread_times != given->unread_times) return "another number of unread times";
    if (given->says && !strstr(got->description, given->says)) return "another description";
    return got->direction != given->direction ? "another direction" : NULL;
}

void check_case(input_case given) {
    static const size_t block_sizes[] = {0, 4099, 7, 1};
    const char *path = given.name ? given.name : "in.txt";
    size_t length = given.length ? given.length : strlen(given.text);
    write_file(path, given.text, length);
    for (size_t i = 0; i < (length < 20000 ? 8 : 4); i++) {
        io_options options = {.format = given.format,
                              .columns = given.columns,
                              .header = given.header,
                              .skip_bad = given.skip_bad,
                              .needs_weights = given.weights,
                              .needs_times = given.times,
                              .time.format = given.time_format,
                              .keeps_properties = given.properties,
                              .property_names = given.numbers,
                              .property_count = given.numbers[1] ? 2 : given.numbers[0] != NULL,
                              .block_bytes = block_sizes[i / 2]};
        transcript got = (i % 2 ? transcript_of_sequence : transcript_of_split)(path, &options);
        if (mismatch(&given, &got))
            fail_msg("%s, %s in blocks of %zu:\n%.300s\nevents: %.300s\nfault on line %d: %s\nread as: %s",
                     mismatch(&given, &got), i % 2 ? "in sequence" : "split", options.block_bytes, given.text,
                     transcript_events(&got), (int)got.fault_line, got.fault, got.description);
        transcript_free(&got);
    }
    unlink(path);
}
