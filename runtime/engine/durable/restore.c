#include "engine/durable/restore.h"

#include <inttypes.h>

#include "engine/core/items.h"
#include "engine/durable/checkpoint.h"
#include "engine/durable/manifest.h"

typedef struct engine_restore {
    engine_manifest manifest;
    size_t next_part;
    io_state_file *file;
    uint64_t offset;
    base_bytes record;
} engine_restore;

void engine_restore_begin(engine_rank *rank) {
    engine_restore *restore = rank->restore = base_alloc(1, sizeof *restore);
    restore->next_part = net_member_place(rank->net, rank->number);
    base_error error;
    bool found;
    if (engine_manifest_read(rank->config->state_folder, &restore->manifest, &found, &error)) {
        engine_fail(rank, &error);
    } else if (!found || restore->manifest.serial != rank->cut_argument) {
        base_fail(&error, REMO_FAILED, "rank %u finds %s state in %s; every rank must see the same folder",
                  rank->number, found ? "another" : "no", rank->config->state_folder);
        engine_fail(rank, &error);
    }
}

void engine_restore_end(engine_rank *rank) {
    engine_restore *restore = rank->restore;
    engine_manifest_free(&restore->manifest);
    io_state_file_close(restore->file);
    free(restore->record.items);
    free(restore);
    rank->restore = NULL;
}

static remo_status makes_no_sense(const engine_rank *rank, base_error *error) {
    return base_fail(error, REMO_FAILED, "the checkpoint in %s is damaged: an item in it makes no sense",
                     rank->config->state_folder);
}

static remo_status share_out(engine_rank *rank, base_text items, base_error *error) {
    base_unpacker in = base_unpack(items);
    while (base_unpack_has_more(&in) && !rank->halted) {
        const char *start = in.at;
        engine_item item = engine_item_read(&in);
        uint32_t owner = graph_owner(&rank->placement, item.key);
        base_text whole = {start, (size_t)(in.at - start)};
        if (in.failed || (owner == rank->number && !engine_item_take(rank, &item))) return makes_no_sense(rank, error);
        if (owner != rank->number)
            engine_text_write(net_outbox_add(&rank->work, owner, WORK_ITEMS, engine_text_words(whole.length)), whole);
    }
    return REMO_OK;
}

void engine_restore_hear(engine_rank *rank, const net_run *run) {
    for (const uint64_t *text = run->words; text < run->words + run->length && !rank->halted;
         text += engine_text_words(*text)) {
        base_unpacker in = base_unpack(engine_text_read(text));
        engine_item item = engine_item_read(&in);
        base_error error;
        if (!engine_item_take(rank, &item) && makes_no_sense(rank, &error)) engine_fail(rank, &error);
    }
}

static remo_status open_part(engine_rank *rank, base_error *error) {
    engine_restore *restore = rank->restore;
    restore->offset = IO_STATE_HEAD_BYTES;
    return engine_part_open(rank->config->state_folder, restore->manifest.serial,
                            &restore->manifest.parts.items[restore->next_part], &restore->file, error);
}

static remo_status read_on(engine_rank *rank, base_error *error) {
    engine_restore *restore = rank->restore;
    if (!restore->file && open_part(rank, error)) return error->status;
    uint32_t kind;
    io_record_state state = io_state_file_read(restore->file, &restore->offset, &kind, &restore->record, error);
    if (state == IO_RECORD_UNREADABLE) return error->status;
    if (state == IO_RECORD_READ && kind == ENGINE_PART_RECORD)
        return share_out(rank, (base_text){restore->record.items, restore->record.count}, error);
    if (state != IO_RECORD_NONE_LEFT)
        return base_fail(error, REMO_FAILED, "%s is damaged: the record at byte %" PRIu64 " fails its checksum",
                         restore->file->path, restore->offset);
    io_state_file_close(restore->file);
    restore->file = NULL;
    restore->next_part += rank->net->ranks;
    return REMO_OK;
}

bool engine_restore_work(engine_rank *rank) {
    base_error error;
    if (rank->restore->next_part >= rank->restore->manifest.parts.count)
        engine_restore_end(rank);
    else if (read_on(rank, &error))
        engine_fail(rank, &error);
    return true;
}
