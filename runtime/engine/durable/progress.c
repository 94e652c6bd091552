#include "engine/durable/progress.h"

#include <inttypes.h>
#include <sys/stat.h>

#include "base/hash.h"
#include "engine/input/reader.h"

static void pack_path(base_bytes *out, const char *path) { base_pack_text(out, (base_text){path, strlen(path)}); }

static char *unpack_path(base_unpacker *in) {
    base_text path = base_unpack_text(in);
    return base_copy_text(path.bytes, path.length);
}

static void code_numbers(engine_known_input *input, base_codec codec) {
    engine_progress *progress = &input->progress;
    BASE_CODE(codec, input->occurrence), BASE_CODE(codec, input->identity);
    BASE_CODE(codec, progress->events), BASE_CODE(codec, progress->digest), BASE_CODE(codec, progress->skipped);
    BASE_CODE(codec, progress->ended), BASE_CODE(codec, progress->is_split), BASE_CODE(codec, progress->next_index);
    BASE_CODE(codec, progress->tally.lines), BASE_CODE(codec, progress->tally.entries),
        BASE_CODE(codec, progress->tally.skipped);
}

void engine_known_input_pack(engine_known_input *input, base_bytes *out) {
    pack_path(out, input->given);
    pack_path(out, input->resolved);
    code_numbers(input, (base_codec){.out = out});
}

static void free_paths(engine_known_input *input) {
    free(input->given);
    free(input->resolved);
}

/* known->count if there is none. Either path will do, so that a folder can be moved, or a file reached another way. */
static size_t find(const engine_known_inputs *known, const engine_known_input *wanted) {
    for (int by_given = 0; by_given < 2; by_given++)
        for (size_t i = 0; i < known->count; i++) {
            const engine_known_input *entry = &known->items[i];
            if (entry->occurrence == wanted->occurrence &&
                (by_given ? strcmp(entry->given, wanted->given) : strcmp(entry->resolved, wanted->resolved)) == 0)
                return i;
        }
    return known->count;
}

void engine_known_input_unpack(engine_known_inputs *known, base_unpacker *in) {
    engine_known_input input = {.given = unpack_path(in)};
    input.resolved = unpack_path(in);
    code_numbers(&input, (base_codec){.in = in});
    size_t place = find(known, &input);
    if (place == known->count) BASE_PUSH(*known, (engine_known_input){0});
    free_paths(&known->items[place]);
    known->items[place] = input;
}

void engine_known_inputs_free(engine_known_inputs *known) {
    for (size_t i = 0; i < known->count; i++) free_paths(&known->items[i]);
    free(known->items);
    *known = (engine_known_inputs){0};
}

/* Another version may cut a file into other blocks. */
static uint64_t identity_of(const char *path, const io_options *options) {
    struct stat found = {0};
    stat(path, &found);
    char *text =
        base_format("%s %jd %jd.%ld %s %s %d %d %zu", REMO_VERSION, (intmax_t)found.st_size,
                    (intmax_t)found.st_mtim.tv_sec, found.st_mtim.tv_nsec, options->format ? options->format : "",
                    options->columns ? options->columns : "", options->header, options->skip_bad, options->block_bytes);
    uint64_t identity = base_hash_bytes(text, strlen(text));
    free(text);
    return identity;
}

static remo_status check_again(const engine_config *config, size_t input, const engine_progress *progress,
                               base_error *error) {
    io_options options = engine_reader_options(config, input);
    options.follow = false;
    io_source *source;
    if (io_source_open(config->inputs[input], &options, &source, error)) return error->status;
    io_block block = {0};
    uint64_t left = progress->events, digest = 0;
    for (io_read result = IO_READ_MORE; left && result == IO_READ_MORE;) {
        result = io_source_read_next(source, &block);
        size_t count = BASE_MIN(left, block.count);
        digest = io_block_digest(&block, digest, 0, count);
        left -= count;
    }
    io_block_free(&block);
    io_source_close(source);
    if (!left && digest == progress->digest) return REMO_OK;
    return base_fail(error, REMO_FAILED,
                     "%s has changed since %s took its first %" PRIu64 " events, or is read with other options; put it "
                     "back, leave it out, or give its new events under another name",
                     config->inputs[input], config->state_folder, progress->events);
}

static uint64_t count_naming(const engine_known_inputs *known, const size_t *entries, size_t count, const char *path) {
    uint64_t naming = 0;
    for (size_t i = 0; i < count; i++)
        naming += entries[i] != ENGINE_NO_INPUT && strcmp(known->items[entries[i]].resolved, path) == 0;
    return naming;
}

remo_status engine_known_inputs_match(engine_known_inputs *known, const engine_config *config, size_t *entries,
                                      base_error *error) {
    for (size_t i = 0; i < config->input_count; i++) {
        const char *path = config->inputs[i];
        entries[i] = ENGINE_NO_INPUT;
        char *resolved = io_is_shared_file(path) ? realpath(path, NULL) : NULL;
        if (!resolved) continue;
        io_options options = engine_reader_options(config, i);
        engine_known_input now = {base_format("%s", path), resolved, .identity = identity_of(path, &options)};
        now.occurrence = count_naming(known, entries, i, resolved);
        if ((entries[i] = find(known, &now)) == known->count) {
            BASE_PUSH(*known, now);
            continue;
        }
        engine_known_input *entry = &known->items[entries[i]];
        bool is_untouched = entry->identity == now.identity;
        free_paths(entry);
        entry->given = now.given;
        entry->resolved = now.resolved;
        entry->identity = now.identity;
        entry->progress.is_split &= is_untouched && !options.follow;
        entry->progress.ended &= is_untouched;
        if (!is_untouched && check_again(config, i, &entry->progress, error)) return error->status;
    }
    return REMO_OK;
}
