#include "engine/durable/checkpoint.h"

#include "base/async.h"
#include "engine/durable/journal.h"
#include "engine/propagate/vertices.h"
#include "engine/time/time.h"
#include "graph/packing.h"
#include "io/output/state_folder.h"

typedef struct {
    engine_rank *rank;
    io_state_file *file;
    engine_saved outcome;
    enum { VERTICES, PARTS, SYNCING } stage;
    uint64_t *unsaved; /* a bit for each slot that had a vertex at the cut */
    size_t slots, next_slot;
    engine_packing packing;
    engine_sink sink;
    base_bytes body, record;
    base_async sync;
} engine_checkpoint;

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
static void begin(void *self) {
    engine_checkpoint *checkpoint = self;
    engine_rank *rank = checkpoint->rank;
    if (!engine_cut_is_for(rank, &engine_checkpoint_part)) return;
    rank->saving = &checkpoint->sink;
    checkpoint->outcome.absent_removals = rank->totals.absent_removals;
    checkpoint->outcome.weight =
        rank->timed ? engine_time_size(ENGINE_PART(rank, time)) : rank->totals.edges + rank->graph.index.count;
    checkpoint->sink = (engine_sink){.body = &checkpoint->body, .take = take, .context = checkpoint};
    checkpoint->slots = rank->timed ? 0 : rank->graph.slots;
    checkpoint->unsaved = base_alloc(checkpoint->slots / 64 + 1, sizeof(uint64_t));
    for (size_t slot = 0; slot < checkpoint->slots; slot++)
        checkpoint->unsaved[slot / 64] |= (uint64_t)(rank->graph.keys[slot] != 0) << slot % 64;
    io_state_record_begin(&checkpoint->record);
    char *path = io_state_part_path(rank->config->state_folder, rank->cut.argument, rank->number);
    io_state_file_create(path, &checkpoint->file, &checkpoint->outcome.error);
    free(path);
    engine_notify(rank, ON_SAVING); /* which may write at once */
}

static void end(void *self) {
    engine_checkpoint *checkpoint = self;
    base_error ignored;
    base_async_end(&checkpoint->sync, &ignored);
    io_state_file_close(checkpoint->file);
    free(checkpoint->unsaved);
    free(checkpoint->body.items);
    free(checkpoint->record.items);
    checkpoint->rank->saving = NULL;
    *checkpoint = (engine_checkpoint){.rank = checkpoint->rank};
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

static void save_out_of_turn(void *checkpoint, const graph_slot *slots, size_t count) {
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
    engine_post(rank, 0, &engine_journal_part, 0, &checkpoint->outcome, sizeof checkpoint->outcome);
    end(checkpoint);
}

/* The disk will not wake the rank. */
static uint64_t before_sleep(void *checkpoint) {
    return ((engine_checkpoint *)checkpoint)->stage == SYNCING ? ENGINE_DISK_NAP_NANOSECONDS : UINT64_MAX;
}

static bool step(void *self) {
    engine_checkpoint *checkpoint = self;
    engine_rank *rank = checkpoint->rank;
    if (!rank->saving) return false;
    bool goes_on = false;
    switch (checkpoint->stage) {
    case VERTICES: goes_on = save_vertices(checkpoint); break;
    case PARTS: goes_on = engine_parts_pack(rank, &checkpoint->packing, &checkpoint->sink); break;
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

static bool unpack_vertex(void *checkpoint, const engine_item *item, base_unpacker *in) {
    engine_rank *rank = ((engine_checkpoint *)checkpoint)->rank;
    if (item->kind != ITEM_VERTEX || rank->timed) return false;
    graph_slot slot = engine_vertex_make(rank, item->key);
    if (slot == GRAPH_NO_SLOT) return true;
    graph_map *edges = &rank->graph.edges[GRAPH_OUT][slot];
    in->failed |= edges->count > 0;
    if (!in->failed) graph_edges_unpack(&rank->graph, edges, in);
    rank->totals.edges += engine_vertex_counted_edges(rank, slot);
    rank->totals.records += edges->count / GRAPH_GROUP;
    return true;
}

static bool is_saving(void *checkpoint) { return ((engine_checkpoint *)checkpoint)->rank->saving; }

const engine_part engine_checkpoint_part = {
    .size = sizeof(engine_checkpoint),
    .release = end,
    .step[STEP_IN_SPARE_TIME] = step,
    .before_sleep = before_sleep,
    .on[ON_SETTLED] = begin,
    .delays[GATE_TOTALS] = is_saving,
    .vertices[VERTICES_CHANGING] = save_out_of_turn,
    .unpack = unpack_vertex,
};
