#include "engine/durable/restore.h"

#include <inttypes.h>

#include "engine/core/items.h"
#include "engine/durable/checkpoint.h"
#include "engine/durable/manifest.h"

typedef struct {
    engine_rank *rank;
    bool is_reading;
    engine_manifest manifest;
    size_t next_part;
    io_state_file *file;
    uint64_t offset;
    base_bytes record;
} engine_restore;

static void begin(void *self) {
    engine_restore *restore = self;
    engine_rank *rank = restore->rank;
    if (!(restore->is_reading = engine_cut_is_for(rank, &engine_restore_part))) return;
    restore->next_part = net_member_place(rank->net, rank->number);
    base_error error;
    bool found;
    if (engine_manifest_read(rank->config->state_folder, &restore->manifest, &found, &error)) {
        engine_fail(rank, &error);
    } else if (!found || restore->manifest.serial != rank->cut.argument) {
        engine_fail_with(rank, "rank %u finds %s state in %s; every rank must see the same folder", rank->number,
                         found ? "another" : "no", rank->config->state_folder);
    }
}

static void end(void *self) {
    engine_restore *restore = self;
    engine_manifest_free(&restore->manifest);
    io_state_file_close(restore->file);
    free(restore->record.items);
    *restore = (engine_restore){.rank = restore->rank};
}

static bool take(engine_rank *rank, const engine_item *item) {
    return item->kind < ITEM_WHOLE_VERTEX && item->key && !(item->key & ENGINE_MARK) && engine_parts_unpack(rank, item);
}

static remo_status makes_no_sense(const engine_rank *rank, base_error *error) {
    return base_fail(error, REMO_FAILED, "the checkpoint in %s is damaged: an item in it makes no sense",
                     rank->config->state_folder);
}

static remo_status share_out(engine_rank *rank, base_text items, base_error *error) {
    base_unpacker in = base_unpack(items);
    uint32_t tag = engine_tag(rank, &engine_restore_part, 0);
    while (base_unpack_has_more(&in) && !rank->halted) {
        const char *start = in.at;
        engine_item item = engine_item_read(&in);
        uint32_t owner = graph_owner(&rank->placement, item.key);
        base_text whole = {start, (size_t)(in.at - start)};
        if (in.failed || (owner == rank->number && !take(rank, &item))) return makes_no_sense(rank, error);
        if (owner != rank->number)
            engine_text_write(net_outbox_add(&rank->work, owner, tag, engine_text_words(whole.length)), whole);
    }
    return REMO_OK;
}

/* Each record is an item, as a text. */
static void hear(void *restore, const engine_message *run) {
    engine_rank *rank = ((engine_restore *)restore)->rank;
    for (const uint64_t *text = run->words; text < run->words + run->length && !rank->halted;
         text += engine_text_words(*text)) {
        base_unpacker in = base_unpack(engine_text_read(text));
        engine_item item = engine_item_read(&in);
        base_error error;
        if (!take(rank, &item) && makes_no_sense(rank, &error)) engine_fail(rank, &error);
    }
}

static remo_status open_part(engine_restore *restore, base_error *error) {
    engine_rank *rank = restore->rank;
    restore->offset = IO_STATE_HEAD_BYTES;
    return engine_checkpoint_file_open(rank->config->state_folder, restore->manifest.serial,
                                       &restore->manifest.parts.items[restore->next_part], &restore->file, error);
}

static remo_status read_on(engine_restore *restore, base_error *error) {
    engine_rank *rank = restore->rank;
    if (!restore->file && open_part(restore, error)) return error->status;
    uint32_t kind;
    io_record_state state = io_state_file_read(restore->file, &restore->offset, &kind, &restore->record, error);
    if (state == IO_RECORD_UNREADABLE) return error->status;
    if (state == IO_RECORD_READ && kind == ENGINE_PART_RECORD)
        return share_out(rank, base_text_of(&restore->record), error);
    if (state != IO_RECORD_NONE_LEFT)
        return base_fail(error, REMO_FAILED, "%s is damaged: the record at byte %" PRIu64 " fails its checksum",
                         restore->file->path, restore->offset);
    io_state_file_close(restore->file);
    restore->file = NULL;
    restore->next_part += rank->net->ranks;
    return REMO_OK;
}

static bool work(void *self) {
    engine_restore *restore = self;
    base_error error;
    if (!restore->is_reading) return false;
    if (restore->next_part >= restore->manifest.parts.count)
        end(restore);
    else if (read_on(restore, &error))
        engine_fail(restore->rank, &error);
    return true;
}

const engine_part engine_restore_part = {
    .size = sizeof(engine_restore),
    .release = end,
    .hear = hear,
    .step[STEP_IN_CUT] = work,
    .on[ON_CUT_OPENED] = begin,
};
