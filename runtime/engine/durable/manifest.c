#include "engine/durable/manifest.h"

#include <inttypes.h>

#include "io/output/state_folder.h"

static void pack_bytes(base_bytes *out, const base_bytes *bytes) {
    base_pack_text(out, (base_text){bytes->items, bytes->count});
}

static void unpack_bytes(base_bytes *bytes, base_unpacker *in) {
    base_text text = base_unpack_text(in);
    bytes->count = 0;
    base_bytes_add(bytes, text.bytes, text.length);
}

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

void engine_mark_pack(const engine_mark *mark, base_bytes *out) {
    const uint64_t numbers[] = {mark->serial, mark->position, mark->late_events, (uint64_t)mark->step,
                                mark->tells_changes};
    for (size_t i = 0; i < BASE_COUNT(numbers); i++) base_pack_number(out, numbers[i]);
    for (size_t feed = 0; feed < ENGINE_FEEDS; feed++) {
        base_pack_number(out, mark->last_numbers[feed]);
        base_pack_number(out, mark->delivered[feed]);
    }
    pack_bytes(out, &mark->command);
    pack_bytes(out, &mark->program_set);
    pack_bytes(out, &mark->watched);
}

void engine_mark_unpack(engine_mark *mark, base_unpacker *in) {
    mark->serial = base_unpack_number(in);
    mark->position = base_unpack_number(in);
    mark->late_events = base_unpack_number(in);
    mark->step = (io_time)base_unpack_number(in);
    mark->tells_changes = base_unpack_number(in);
    for (size_t feed = 0; feed < ENGINE_FEEDS; feed++) {
        mark->last_numbers[feed] = base_unpack_number(in);
        mark->delivered[feed] = base_unpack_number(in);
    }
    unpack_bytes(&mark->command, in);
    unpack_bytes(&mark->program_set, in);
    unpack_bytes(&mark->watched, in);
}

void engine_mark_free(engine_mark *mark) {
    free(mark->command.items);
    free(mark->program_set.items);
    free(mark->watched.items);
    *mark = (engine_mark){0};
}

remo_status engine_part_open(const char *folder, uint64_t serial, const engine_part *part, io_state_file **file,
                             base_error *error) {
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

static void pack_stream_state(const engine_stream_state *stream_state, base_bytes *out) {
    const uint64_t numbers[] = {stream_state->position,           stream_state->skipped_lines,  stream_state->direction,
                                stream_state->announced,          stream_state->timed,          stream_state->has_dates,
                                (uint64_t)stream_state->earliest, (uint64_t)stream_state->clock};
    for (size_t i = 0; i < BASE_COUNT(numbers); i++) base_pack_number(out, numbers[i]);
}

static void unpack_stream_state(engine_stream_state *stream_state, base_unpacker *in) {
    stream_state->position = base_unpack_number(in);
    stream_state->skipped_lines = base_unpack_number(in);
    stream_state->direction = (io_direction)base_unpack_number(in);
    stream_state->announced = base_unpack_number(in);
    stream_state->timed = base_unpack_number(in);
    stream_state->has_dates = base_unpack_number(in);
    stream_state->earliest = (io_time)base_unpack_number(in);
    stream_state->clock = (io_time)base_unpack_number(in);
}

void engine_manifest_pack(const engine_manifest *manifest, base_bytes *out) {
    pack_bytes(out, &manifest->options);
    base_pack_number(out, manifest->serial);
    pack_stream_state(&manifest->stream_state, out);
    base_pack_number(out, manifest->inputs.count);
    for (size_t i = 0; i < manifest->inputs.count; i++) engine_known_input_pack(&manifest->inputs.items[i], out);
    engine_mark_pack(&manifest->mark, out);
    base_pack_number(out, manifest->absent_removals);
    base_pack_number(out, manifest->weight);
    base_pack_number(out, manifest->parts.count);
    for (size_t i = 0; i < manifest->parts.count; i++) {
        base_pack_number(out, manifest->parts.items[i].seat);
        base_pack_number(out, manifest->parts.items[i].bytes);
    }
}

bool engine_manifest_unpack(engine_manifest *manifest, base_text bytes) {
    base_unpacker in = base_unpack(bytes);
    unpack_bytes(&manifest->options, &in);
    manifest->serial = base_unpack_number(&in);
    unpack_stream_state(&manifest->stream_state, &in);
    for (uint64_t left = base_unpack_number(&in); left && !in.failed; left--)
        engine_known_input_unpack(&manifest->inputs, &in);
    engine_mark_unpack(&manifest->mark, &in);
    manifest->absent_removals = base_unpack_number(&in);
    manifest->weight = base_unpack_number(&in);
    for (uint64_t left = base_unpack_number(&in); left && !in.failed; left--) {
        uint32_t seat = (uint32_t)base_unpack_number(&in);
        BASE_PUSH(manifest->parts, (engine_part){seat, base_unpack_number(&in)});
    }
    return !in.failed && !base_unpack_has_more(&in);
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
    if (!status && *found && !engine_manifest_unpack(manifest, (base_text){payload.items, payload.count}))
        status = base_fail(error, REMO_FAILED, "%s/manifest is damaged: its fields make no sense", folder);
    free(payload.items);
    return status;
}

remo_status engine_manifest_write(const char *folder, const engine_manifest *manifest, base_error *error) {
    base_bytes record = {0};
    io_state_record_begin(&record);
    engine_manifest_pack(manifest, &record);
    remo_status status = io_state_manifest_write(folder, &record, error);
    free(record.items);
    return status;
}
