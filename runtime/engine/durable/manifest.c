#include "engine/durable/manifest.h"

#include <inttypes.h>

#include "io/output/state_folder.h"

static const char CHANGES[] = "--changes";

void engine_mark_note_watched(engine_mark *mark, const engine_config *config) {
    mark->watched.count = 0;
    for (size_t i = 0; i < config->condition_count; i++)
        base_bytes_add(&mark->watched, config->conditions[i].text, strlen(config->conditions[i].text) + 1);
    if (config->changes_path) base_bytes_add(&mark->watched, CHANGES, sizeof CHANGES);
}

static bool holds_word(const base_bytes *words, const char *word) {
    size_t length = strlen(word) + 1;
    for (size_t at = 0; at + length <= words->count; at += strnlen(words->items + at, words->count - at) + 1)
        if (memcmp(words->items + at, word, length) == 0) return true;
    return false;
}

bool engine_mark_covers(const engine_mark *mark, const engine_config *config) {
    for (size_t i = 0; i < config->condition_count; i++)
        if (!holds_word(&mark->watched, config->conditions[i].text)) return false;
    return !config->changes_path || holds_word(&mark->watched, CHANGES);
}

void engine_mark_code(engine_mark *mark, base_codec codec) {
    BASE_CODE(codec, mark->serial), BASE_CODE(codec, mark->position), BASE_CODE(codec, mark->late_events);
    BASE_CODE(codec, mark->step), BASE_CODE(codec, mark->tells_changes);
    for (size_t feed = 0; feed < ENGINE_FEEDS; feed++)
        BASE_CODE(codec, mark->last_numbers[feed]), BASE_CODE(codec, mark->delivered[feed]);
    base_code_bytes(codec, &mark->command);
    base_code_bytes(codec, &mark->program_set);
    base_code_bytes(codec, &mark->watched);
}

void engine_mark_free(engine_mark *mark) {
    free(mark->command.items);
    free(mark->program_set.items);
    free(mark->watched.items);
    *mark = (engine_mark){0};
}

remo_status engine_checkpoint_file_open(const char *folder, uint64_t serial, const engine_checkpoint_file *part,
                                        io_state_file **file, base_error *error) {
    char *path = io_state_part_path(folder, serial, part->seat);
    remo_status status = io_state_file_open(path, false, file, error);
    if (!status && (*file)->size != part->bytes) {
        status = base_fail(error, REMO_FAILED, "%s is damaged: it has %" PRIu64 " bytes, and should have %" PRIu64,
                           path, (*file)->size, part->bytes);
        io_state_file_close(*file);
        *file = NULL;
    }
    free(path);
    return status;
}

static void code_manifest(engine_manifest *manifest, base_codec codec) {
    engine_stream_state *stream = &manifest->stream_state;
    base_code_bytes(codec, &manifest->options);
    BASE_CODE(codec, manifest->serial);
    BASE_CODE(codec, stream->position), BASE_CODE(codec, stream->skipped_lines), BASE_CODE(codec, stream->direction);
    BASE_CODE(codec, stream->announced), BASE_CODE(codec, stream->timed), BASE_CODE(codec, stream->has_dates);
    BASE_CODE(codec, stream->earliest), BASE_CODE(codec, stream->clock);
    for (uint64_t i = 0, count = base_code_number(codec, manifest->inputs.count);
         i < count && (codec.out || !codec.in->failed); i++)
        codec.out ? engine_known_input_pack(&manifest->inputs.items[i], codec.out)
                  : engine_known_input_unpack(&manifest->inputs, codec.in);
    engine_mark_code(&manifest->mark, codec);
    BASE_CODE(codec, manifest->absent_removals), BASE_CODE(codec, manifest->weight);
    for (uint64_t i = 0, count = base_code_number(codec, manifest->parts.count);
         i < count && (codec.out || !codec.in->failed); i++) {
        if (codec.in) BASE_PUSH(manifest->parts, (engine_checkpoint_file){0});
        BASE_CODE(codec, manifest->parts.items[i].seat), BASE_CODE(codec, manifest->parts.items[i].bytes);
    }
}

static bool unpack(engine_manifest *manifest, const base_bytes *bytes) {
    base_unpacker in = base_unpack(base_text_of(bytes));
    code_manifest(manifest, (base_codec){.in = &in});
    return !in.failed && !base_unpack_has_more(&in);
}

void engine_manifest_copy(engine_manifest *to, engine_manifest *from) {
    base_bytes bytes = {0};
    code_manifest(from, (base_codec){.out = &bytes});
    unpack(to, &bytes);
    free(bytes.items);
}

void engine_manifest_free(engine_manifest *manifest) {
    free(manifest->options.items);
    engine_known_inputs_free(&manifest->inputs);
    engine_mark_free(&manifest->mark);
    free(manifest->parts.items);
    *manifest = (engine_manifest){0};
}

remo_status engine_manifest_read(const char *folder, engine_manifest *manifest, bool *found, base_error *error) {
    base_bytes payload = {0};
    remo_status status = io_state_manifest_read(folder, &payload, found, error);
    if (!status && *found && !unpack(manifest, &payload))
        status = base_fail(error, REMO_FAILED, "%s/manifest is damaged: its fields make no sense", folder);
    free(payload.items);
    return status;
}

remo_status engine_manifest_write(const char *folder, engine_manifest *manifest, base_error *error) {
    base_bytes record = {0};
    io_state_record_begin(&record);
    code_manifest(manifest, (base_codec){.out = &record});
    remo_status status = io_state_manifest_write(folder, &record, error);
    free(record.items);
    return status;
}
