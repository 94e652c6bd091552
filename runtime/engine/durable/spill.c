/* Keeps a rank within --memory-limit. Past it, the oldest history and then the edges go to nameless files in the state
 * folder, mapped where they were, so nothing else need know. With nowhere to put them, the job stops in good order. */

#include <malloc.h>

#include "base/headroom.h"
#include "engine/time/state.h"

enum { RECORDS_PER_LOOK = 1 << 15, SAVING_STEPS_PER_LOOK = 16, LOOKS_PER_HOST_LOOK = 16 };

typedef struct {
    engine_rank *rank;
    engine_time *time;
    const char *folder;
    uint64_t limit, looked_at, looks, saving_steps;
    size_t next_chunk; /* of the arena */
} engine_spill;

/* What it can move next, of which it then takes note; no bytes if there is nothing. */
static graph_chunk next_region(engine_spill *spill) {
    const graph_arena *arena = &spill->rank->graph.arena;
    engine_time *time = spill->time;
    time_history *history = time->history;
    if (history && history->spilled + 1 < history->chunks.count)
        return (graph_chunk){history->chunks.items[history->spilled++].bytes, TIME_CHUNK_BYTES};
    while (spill->next_chunk < arena->chunks.count)
        if (arena->chunks.items[spill->next_chunk++].bytes >= BASE_LARGE_REGION)
            return arena->chunks.items[spill->next_chunk - 1];
    return (graph_chunk){0};
}

static void evict(const engine_spill *spill) {
    const graph_chunk *chunks = spill->rank->graph.arena.chunks.items;
    const engine_time *time = spill->time;
    for (size_t i = 0; time->history && i < time->history->spilled; i++)
        base_region_evict(time->history->chunks.items[i].bytes, TIME_CHUNK_BYTES);
    if (base_memory_in_use().resident <= spill->limit) return;
    for (size_t i = 0; i < spill->next_chunk; i++)
        if (chunks[i].bytes >= BASE_LARGE_REGION) base_region_evict(chunks[i].start, chunks[i].bytes);
}

/* The engine for a past time looks at the same memory, and it is the one to give way. */
static bool is_excused(const engine_spill *spill) { return engine_is_delayed(spill->rank, GATE_MEMORY); }

/* A quarter of the limit is left for the pages of files that are in use. */
static bool is_full(const engine_spill *spill) {
    return spill->folder && spill->limit && base_memory_in_use().private_resident > spill->limit / 4 * 3;
}

static remo_status keep_within_limit(engine_spill *spill, base_error *error) {
    engine_rank *rank = spill->rank;
    const char *folder = spill->folder;
    uint64_t limit = spill->limit;
    for (graph_chunk region; is_full(spill) && (region = next_region(spill)).bytes;) {
        int cause = base_region_spill(region.start, region.bytes, folder);
        if (cause)
            return base_fail(error, REMO_FAILED, "rank %u is at its --memory-limit, and cannot move memory to %s: %s",
                             rank->number, folder, strerror(cause));
        rank->totals.spilled_bytes += region.bytes;
    }
    if (base_memory_in_use().resident <= limit) return REMO_OK;
    evict(spill);
    if (base_memory_in_use().private_resident > limit) malloc_trim(0);
    size_t used = base_memory_in_use().private_resident;
    if (used <= limit || is_excused(spill)) return REMO_OK;
    return base_fail(
        error, REMO_FAILED, "rank %u needs %zu MiB, more than its --memory-limit of %zu MiB%s", rank->number,
        (used >> 20) + 1, (size_t)(limit >> 20),
        folder ? ", though its edges and history are in files; raise the limit, or use more ranks"
               : "; raise the limit, use more ranks, or give --state a folder for edges and history to go to");
}

/* Only a rank that holds much of what is used takes the blame. */
static remo_status heed_host(const engine_spill *spill, base_error *error) {
    enum { LEAST_FREE_BYTES = 256 << 20, FREE_SHARE = 32, BLAMED_SHARE = 256 };
    base_headroom room = base_headroom_now();
    if (is_excused(spill) || room.free >= BASE_MIN(LEAST_FREE_BYTES, room.total / FREE_SHARE) ||
        base_memory_in_use().private_resident < room.total / BLAMED_SHARE)
        return REMO_OK;
    return base_fail(
        error, REMO_FAILED,
        "rank %u stops, since only %zu MiB of memory are left; use more hosts, or --memory-limit with --state",
        spill->rank->number, room.free >> 20);
}

/* Looks at the memory in use only if the rank has done some work since it last did. */
static bool step(void *self) {
    engine_spill *spill = self;
    engine_rank *rank = spill->rank;
    bool reads_files_back =
        rank->saving && rank->totals.spilled_bytes && ++spill->saving_steps % SAVING_STEPS_PER_LOOK == 0;
    if (rank->totals.records - spill->looked_at < RECORDS_PER_LOOK && !reads_files_back) return false;
    spill->looked_at = rank->totals.records;
    base_error error;
    if ((spill->limit && keep_within_limit(spill, &error)) ||
        (++spill->looks % LOOKS_PER_HOST_LOOK == 0 && heed_host(spill, &error)))
        engine_fail(rank, &error);
    return false;
}

static void init(void *self) {
    engine_spill *spill = self;
    const engine_config *config = (spill->rank->config->present ? spill->rank->config->present : spill->rank)->config;
    *spill = (engine_spill){spill->rank, ENGINE_PART(spill->rank, time), .folder = config->state_folder,
                            .limit = config->memory_limit};
}

const engine_part engine_spill_part = {
    .size = sizeof(engine_spill),
    .init = init,
    .step[STEP_IN_SPARE_TIME] = step,
};
