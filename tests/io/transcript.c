#include "io/transcript.h"

#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"
#include "io/values/number.h"

static void add_id(base_bytes *out, const io_block *block, uint64_t id) {
    if (id < IO_NAMED) {
        base_bytes_printf(out, " %" PRIu64, id);
    } else {
        base_text name = io_block_name(block, id - IO_NAMED);
        base_bytes_printf(out, " %.*s", (int)name.length, name.bytes);
    }
}

static void fail(transcript *result, uint64_t line, const char *cause) {
    result->failed = true;
    result->fault_line = line;
    snprintf(result->fault, sizeof result->fault, "%s", cause);
}

static void add_number(base_bytes *out, const char *before, double number) {
    char text[IO_NUMBER_BYTES];
    base_bytes_printf(out, "%s%.*s", before, (int)(io_print_f64(text, number) - text), text);
}

static void add_details(base_bytes *out, const io_block *block, size_t event) {
    if (block->has_times && block->times[event] != IO_NO_TIME) {
        base_bytes_add_string(out, " @");
        io_time_write(out, block->times[event], false, &(io_time_options){0});
    }
    for (size_t k = 0; k < block->number_count; k++)
        add_number(out, " #", block->numbers[event * block->number_count + k]);
    base_text properties = io_block_properties(block, event);
    if (properties.length) base_bytes_printf(out, " %.*s", (int)properties.length, properties.bytes);
    if (block->has_keys && block->keys[event]) base_bytes_printf(out, " key:%" PRIx64, block->keys[event]);
}

void transcript_add(transcript *result, const io_block *block) {
    for (size_t i = 0; i < block->count; i++) {
        base_bytes *out = &result->events;
        base_bytes_printf(out, "%s%c", out->count ? "; " : "", block->has_removals && block->removes[i] ? '-' : '+');
        add_id(out, block, block->ends[2 * i]);
        if (!block->has_vertex_events || block->ends[2 * i + 1] != IO_NO_ID) {
            add_id(out, block, block->ends[2 * i + 1]);
            result->line_hash = base_mix(result->line_hash + result->tally.lines + io_block_line(block, i));
        }
        if (block->has_weights && block->weights[i] != 1) add_number(out, " ", block->weights[i]);
        add_details(out, block, i);
    }
    result->digest = io_digest_join(result->digest, io_block_digest(block, 0, 0, block->count), block->count);
    result->has_dates |= block->has_dates;
    result->tally.unread_times += block->tally.unread_times;
    if (block->faulty) fail(result, block->fault_line ? result->tally.lines + block->fault_line : 0, block->fault);
    result->event_count += block->count;
    result->tally.lines += block->tally.lines;
    result->tally.entries += block->tally.entries;
    result->tally.skipped += block->tally.skipped;
    result->direction = block->direction;
}

void transcript_free(transcript *result) { free(result->events.items); }

const char *transcript_events(const transcript *result) { return result->events.items ? result->events.items : ""; }

bool transcript_drain(transcript *result, io_source *source) {
    io_block block = {0};
    io_read state;
    do {
        state = io_source_read_next(source, &block);
        transcript_add(result, &block);
    } while (state == IO_READ_MORE);
    io_block_free(&block);
    return state == IO_READ_END;
}

static io_source *open_source(transcript *result, const char *path, const io_options *options) {
    io_source *source = NULL;
    base_error error;
    if (io_source_open(path, options, &source, &error)) fail(result, 0, error.message);
    return source;
}

static void finish(transcript *result, io_source *source) {
    base_error error;
    if (!result->failed && io_source_check_end(source, &result->tally, &error)) fail(result, 0, error.message);
    if (!result->failed && io_source_warning(source, &result->tally, &error))
        snprintf(result->warning, sizeof result->warning, "%s", error.message);
    snprintf(result->description, sizeof result->description, "%s", io_source_description(source));
    io_source_close(source);
}

transcript transcript_of_sequence(const char *path, const io_options *options) {
    transcript result = {0};
    io_source *source = open_source(&result, path, options);
    if (!source) return result;
    while (!transcript_drain(&result, source)) usleep(1000);
    finish(&result, source);
    return result;
}

transcript transcript_of_split(const char *path, const io_options *options) {
    transcript result = {0};
    io_source *sources[2] = {open_source(&result, path, options), NULL};
    if (!sources[0]) return result;
    uint64_t bytes = io_source_split_bytes(sources[0]);
    if (!bytes) {
        io_source_close(sources[0]);
        return transcript_of_sequence(path, options);
    }
    sources[1] = open_source(&result, path, options);
    io_block block = {0};
    for (uint64_t i = 0; i < io_source_block_count(sources[0], bytes) && !result.failed && !result.resumed; i++) {
        result.resumed = !io_source_read_block(sources[i % 2], bytes, i, &block);
        transcript_add(&result, &block);
        if (!result.resumed) continue;
        io_source_resume(sources[0], i);
        transcript_drain(&result, sources[0]);
    }
    io_block_free(&block);
    io_source_close(sources[1]);
    finish(&result, sources[0]);
    return result;
}

transcript transcript_of_pipe(const char *path, const io_options *options, base_text bytes, uint64_t seed,
                              size_t largest_piece) {
    transcript result = {0};
    unlink(path);
    if (mkfifo(path, 0600)) abort();
    io_source *source = open_source(&result, path, options);
    if (source) {
        bool ended = transcript_drain(&result, source);
        int writer = open(path, O_WRONLY);
        for (size_t sent = 0, piece; sent < bytes.length && !ended; sent += piece) {
            piece = 1 + base_random(&seed) % BASE_MIN(largest_piece, PIPE_BUF);
            piece = BASE_MIN(piece, bytes.length - sent);
            if (write(writer, bytes.bytes + sent, piece) != (ssize_t)piece) abort();
            ended = transcript_drain(&result, source);
        }
        close(writer);
        if (!ended && !transcript_drain(&result, source)) abort();
        finish(&result, source);
    }
    unlink(path);
    return result;
}

transcript transcript_of_body(base_text body, const io_options *options) {
    transcript result = {0};
    io_block block = {0};
    base_error error;
    uint64_t line;
    if (io_read_body(body, options, &(io_body_form){0}, &block, &line, &error)) fail(&result, line, error.message);
    transcript_add(&result, &block);
    io_block_free(&block);
    return result;
}

const char *transcript_difference(const transcript *a, const transcript *b) {
    if (a->failed != b->failed) return "only one failed";
    /* A fault of the whole input is found sooner where its size is known. */
    if (a->failed && (!a->fault_line || !b->fault_line)) return NULL;
    if (a->fault_line != b->fault_line || strcmp(a->fault, b->fault) != 0) return "the faults differ";
    if (strcmp(transcript_events(a), transcript_events(b)) != 0) return "the events differ";
    if (a->line_hash != b->line_hash) return "the lines of the events differ";
    if (a->digest != b->digest) return "the digests differ";
    if (a->has_dates != b->has_dates) return "only one has dates";
    if (a->failed) return NULL;
    if (memcmp(&a->tally, &b->tally, sizeof a->tally) != 0) return "the tallies differ";
    return a->direction != b->direction ? "the directions differ" : NULL;
}

const char *transcript_storing_difference(const io_block *block) {
    base_bytes stored = {0};
    io_block decoded = {0};
    transcript before = {0}, after = {0};
    io_block_encode(block, &stored);
    bool is_valid = io_block_decode((base_text){stored.items, stored.count}, &decoded);
    transcript_add(&before, block);
    transcript_add(&after, &decoded);
    /* Lines, tallies and faults are not stored. */
    before.line_hash = after.line_hash;
    before.tally = after.tally;
    before.failed = false;
    before.fault_line = 0;
    before.fault[0] = '\0';
    const char *difference = is_valid ? transcript_difference(&before, &after) : "the stored form is refused";
    transcript_free(&before);
    transcript_free(&after);
    io_block_free(&decoded);
    free(stored.items);
    return difference;
}
