/* A libFuzzer target: any bytes, under any options, read alike in every way, every name is UTF-8, and
 * every block survives being stored. The same bytes are also tried as a body, a stored block, a time and a duration.
 *
 *   input   [ name ][ format ][ columns ][ flags ][ block size ][ times ][ content ... ] */
#include <stdio.h>
#include <unistd.h>

#include "io/transcript.h"
#include "io/values/encoding.h"

enum { SETTING_BYTES = 6, MAX_EVENTS = 20000 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds, const char *what) {
    if (holds) return;
    fprintf(stderr, "%s\n", what);
    abort();
}

static void check_storing(const io_block *block) {
    const char *difference = transcript_storing_difference(block);
    require(!difference, difference);
}

static void check_in_memory(base_text content, const io_options *options) {
    io_block block = {0};
    base_error error;
    uint64_t line;
    if (!io_read_body(content, options, &(io_body_form){0}, &block, &line, &error) && block.count < MAX_EVENTS)
        check_storing(&block);
    if (io_block_decode(content, &block)) check_storing(&block);
    io_block_free(&block);
}

static void check_time(base_text content, const io_time_options *options) {
    io_time time, again;
    io_span span;
    bool is_date;
    base_error error;
    require(io_span_parse(content, options, &span, &error) || span > 0, "a duration that is not above 0");
    if (io_time_parse(content, options, &time, &is_date, &error)) return;
    base_bytes text = {0};
    io_time_write(&text, time, is_date, options);
    require(!io_time_parse((base_text){text.items, text.count}, options, &again, &is_date, &error) && again == time,
            "a time that does not read back");
    free(text.items);
}

/* False for an input that declares or unpacks to more than is worth the time. */
static bool check_blocks(const char *path, const io_options *options) {
    io_source *source;
    base_error error;
    if (io_source_open(path, options, &source, &error)) return false;
    io_block block = {0};
    size_t work = 0;
    for (io_read state = IO_READ_MORE; state != IO_READ_END && work < MAX_EVENTS; work += block.count + 1) {
        state = io_source_read_next(source, &block);
        for (size_t i = 0; i < block.name_count; i++) {
            base_text name = io_block_name(&block, i);
            require(name.length && name.length <= IO_MAX_NAME_BYTES && io_is_utf8(name), "a bad name");
        }
        require(io_is_utf8((base_text){block.fault, strlen(block.fault)}), "a fault that is not UTF-8");
        check_storing(&block);
    }
    uint64_t bytes = io_source_split_bytes(source);
    bool is_small = work < MAX_EVENTS && (!bytes || io_source_block_count(source, bytes) < 4);
    io_block_free(&block);
    io_source_close(source);
    return is_small;
}

static void compare(const transcript *wanted, transcript got, bool may_fail) {
    const char *difference = may_fail && got.failed ? NULL : transcript_difference(wanted, &got);
    require(!difference, difference);
    transcript_free(&got);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const endings[] = {"txt", "csv", "tsv", "graph", "gr", "mtx", "v", "e", "bin", "wbin", "jsonl"};
    static const char *const formats[] = {"edges", "events", "tsv", "jsonl", "mtx", "dimacs", "metis", "konect", "bin"};
    static const char *const columns[] = {"op,src,dst,weight,time",
                                          "_,dst,src",
                                          "src=a,dst=b",
                                          "weight=c",
                                          "src,dst",
                                          "src,dst,time",
                                          "time,_,src,dst",
                                          "op,src,dst,time,weight",
                                          "time=_",
                                          "key=c",
                                          "op,src,dst,key,time"};
    static const char *const time_formats[] = {NULL, NULL, "%d/%m/%y %I:%M %p", "%a %b %e %T.%f %z %Y"};
    static const uint64_t units[] = {0, 1, 1000000, 86400000000000};
    static const char *const numbers[] = {"c", "weight"};
    if (size < SETTING_BYTES) return 0;
    io_options options = {.format = data[1] < BASE_COUNT(formats) ? formats[data[1]] : NULL,
                          .columns = data[2] < BASE_COUNT(columns) ? columns[data[2]] : NULL,
                          .needs_weights = data[3] & 1,
                          .skip_bad = data[3] & 2,
                          .header = (io_header)((data[3] >> 2) % 3),
                          .time = {time_formats[data[5] & 3], units[data[5] >> 2 & 3]},
                          .needs_times = data[5] & 16,
                          .keeps_properties = data[5] & 32,
                          .property_names = numbers,
                          .property_count = (size_t)(data[5] >> 6) % 3};
    base_text content = {(const char *)data + SETTING_BYTES, size - SETTING_BYTES};
    check_in_memory(content, &options);
    check_time(content, &options.time);
    char *path = base_format("fuzz-%d.%s", (int)getpid(), endings[data[0] % BASE_COUNT(endings)]);
    FILE *file = fopen(path, "wb");
    require(file && fwrite(content.bytes, 1, content.length, file) == content.length && !fclose(file), "cannot write");

    if (check_blocks(path, &options)) {
        transcript wanted = transcript_of_sequence(path, &options);
        options.scan = IO_SCAN_NONE;
        compare(&wanted, transcript_of_sequence(path, &options), false);
        options.scan = (io_scan_kind)(data[4] % IO_SCAN_NONE);
        options.block_bytes = 1 + (size_t)data[4];
        compare(&wanted, transcript_of_split(path, &options), false);
        compare(&wanted, transcript_of_sequence(path, &options), false);
        /* A pipe whose first line went out before a header showed is refused, where the file is read. Nor does
         * a pipe wait for the rows that would cast doubt on its header. */
        if (!strstr(wanted.fault, "its words are ids in the rows below"))
            compare(&wanted, transcript_of_pipe(path, &options, content, data[0], options.block_bytes), true);
        transcript_free(&wanted);
    }
    unlink(path);
    free(path);
    return 0;
}
