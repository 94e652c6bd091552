#include "engine/durable/checkpoint.h"

#include "base/async.h"
#include "engine/core/naming.h"
#include "engine/time/time.h"
#include "graph/packing.h"
#include "io/output/state_folder.h"

struct engine_checkpoint {
    engine_rank *rank;
    io_state_file *file;
    engine_saved outcome;
    enum { VERTICES, TIMES, NAMES, SYNCING } stage;
    uint64_t *unsaved; /* a bit for each slot that had a vertex at the cut */
    size_t slots, next_slot;
    engine_walk walk;
    engine_sink sink;
    base_bytes body, record;
    base_async sync;
};

static void flush(engine_checkpoint *checkpoint) {
    if (!checkpoint->outcome.error.status && checkpoint->record.count > IO_STATE_FRAME_BYTES)
        io_state_file_append(checkpoint->file, ENGINE_PART_RECORD, &checkpoint->record, &checkpoint->outcome.error);
    io_state_record_begin(&checkpoint->record);
}

static void take(void *context, engine_item_kind kind, graph_key key, base_text body) {
    engine_checkpoint *checkpoint = context;
    engine_item_write(&checkpoint->record, kind, key, body);
    if (checkpoint->record.count >= ENGINE_ITEM_BYTES) flush(checkpoint);
}

/* A timed graph follows from its events, so only those are saved. */
void engine_checkpoint_begin(engine_rank *rank) {
    engine_checkpoint *checkpoint = rank->checkpoint = base_alloc(1, sizeof *checkpoint);
    checkpoint->rank = rank;
    checkpoint->outcome.absent_removals = rank->totals.absent_removals;
    checkpoint->outcome.weight =
        rank->time ? engine_time_size(rank->time) : rank->totals.edges + rank->graph.index.count;
    checkpoint->sink = (engine_sink){.body = &checkpoint->body, .take = take, .context = checkpoint};
    checkpoint->slots = rank->time ? 0 : rank->graph.slots;
    checkpoint->unsaved = base_alloc(checkpoint->slots / 64 + 1, sizeof(uint64_t));
    for (size_t slot = 0; slot < checkpoint->slots; slot++)
        checkpoint->unsaved[slot / 64] |= (uint64_t)(rank->graph.keys[slot] != 0) << slot % 64;
    io_state_record_begin(&checkpoint->record);
    char *path = io_state_part_path(rank->config->state_folder, rank->cut_argument, rank->number);
    io_state_file_create(path, &checkpoint->file, &checkpoint->outcome.error);
    free(path);
    if (rank->time) engine_time_save_to(rank->time, &checkpoint->sink); /* which may write at once */
}

void engine_checkpoint_abandon(engine_rank *rank) {
    engine_checkpoint *checkpoint = rank->checkpoint;
    base_error ignored;
    base_async_end(&checkpoint->sync, &ignored);
    io_state_file_close(checkpoint->file);
    free(checkpoint->unsaved);
    free(checkpoint->body.items);
    free(checkpoint->record.items);
    free(checkpoint);
    rank->checkpoint = NULL;
}

/* Returns about how many edges it went over. */
BASE_INLINE size_t save(engine_checkpoint *checkpoint, size_t slot) {
    uint64_t bit = UINT64_C(1) << slot % 64;
    if (slot >= checkpoint->slots || !(checkpoint->unsaved[slot / 64] & bit)) return 1;
    checkpoint->unsaved[slot / 64] &= ~bit;
    const graph_store *graph = &checkpoint->rank->graph;
    graph_edges_pack(&graph->edges[GRAPH_OUT][slot], engine_sink_begin(&checkpoint->sink, graph->keys[slot]));
    engine_sink_end(&checkpoint->sink, ITEM_VERTEX, graph->keys[slot]);
    return GRAPH_GROUP + graph->edges[GRAPH_OUT][slot].count;
}

void engine_checkpoint_spare(engine_checkpoint *checkpoint, const graph_slot *slots, size_t count) {
    for (size_t i = 0; i < count; i++) save(checkpoint, slots[i]);
}

static bool save_vertices(engine_checkpoint *checkpoint) {
    enum { EDGES_AT_ONCE = 1 << 16, AHEAD = 8 };
    const graph_map *edges = checkpoint->rank->graph.edges[GRAPH_OUT];
    size_t stride = checkpoint->rank->config->walk_stride, most = stride ? stride : EDGES_AT_ONCE;
    for (size_t done = 0; done < most && checkpoint->next_slot < checkpoint->slots; checkpoint->next_slot++) {
        if (checkpoint->next_slot + AHEAD < checkpoint->slots)
            base_prefetch(edges[checkpoint->next_slot + AHEAD].groups);
        done += save(checkpoint, checkpoint->next_slot);
    }
    return checkpoint->next_slot < checkpoint->slots;
}

static remo_status sync_file(void *file, base_error *error) { return io_state_file_sync(file, error); }

static void report(engine_checkpoint *checkpoint) {
    engine_rank *rank = checkpoint->rank;
    base_async_end(&checkpoint->sync, &checkpoint->outcome.error);
    checkpoint->outcome.bytes = checkpoint->file ? checkpoint->file->size : 0;
    net_post(rank->net, NET_CONTROL, 0, CONTROL_SAVED, &checkpoint->outcome, sizeof checkpoint->outcome);
    engine_checkpoint_abandon(rank);
}

bool engine_checkpoint_is_syncing(const engine_checkpoint *checkpoint) { return checkpoint->stage == SYNCING; }

bool engine_checkpoint_step(engine_checkpoint *checkpoint) {
    engine_rank *rank = checkpoint->rank;
    bool goes_on = false;
    switch (checkpoint->stage) {
    case VERTICES: goes_on = save_vertices(checkpoint); break;
    case TIMES: goes_on = rank->time && engine_time_save_some(rank->time); break;
    case NAMES: goes_on = engine_naming_pack(rank->naming, &checkpoint->walk, &checkpoint->sink); break;
    default:
        if (checkpoint->sync.running && !base_async_is_done(&checkpoint->sync)) return false;
        report(checkpoint);
        return true;
    }
    if (goes_on || ++checkpoint->stage != SYNCING) return true;
    flush(checkpoint);
    if (!checkpoint->outcome.error.status)
        base_async_start(&checkpoint->sync, sync_file, checkpoint->file, rank->config->syncs_at_once);
    return true;
}
