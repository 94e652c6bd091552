#include "perf/baseline/log.h"

#include <inttypes.h>
#include <math.h>

#include "base/hash.h"

enum { FIRST_SLOTS = 1024, AHEAD = 16 };

typedef struct baseline_slot {
    uint64_t key;
    uint32_t vertex;
    bool taken;
} slot;

uint64_t baseline_key(base_text id) {
    uint64_t number;
    if (io_id_is_number(id, &number) && number < IO_NAMED) return number;
    return IO_NAMED + (base_hash_bytes(id.bytes, id.length) >> 2);
}

static size_t home_of(const baseline_log *log, uint64_t key) { return base_mix(key) & (log->slot_count - 1); }

static slot *slot_of(const baseline_log *log, uint64_t key) {
    size_t at = home_of(log, key);
    while (log->slots[at].taken && log->slots[at].key != key) at = (at + 1) & (log->slot_count - 1);
    return &log->slots[at];
}

static void grow_slots(baseline_log *log) {
    if (log->slots) base_region_free(log->slots, log->slot_count * sizeof(slot));
    log->slot_count = BASE_MAX(2 * log->slot_count, FIRST_SLOTS);
    log->slots = base_region_grow(NULL, 0, log->slot_count * sizeof(slot));
    for (uint32_t vertex = 0; vertex < log->keys.count; vertex++)
        *slot_of(log, log->keys.items[vertex]) = (slot){log->keys.items[vertex], vertex, true};
}

static uint32_t vertex_of(baseline_log *log, const io_block *block, uint64_t id) {
    if (id == IO_NO_ID) return BASELINE_NO_VERTEX;
    base_text name = id < IO_NAMED ? (base_text){0} : io_block_name(block, id - IO_NAMED);
    uint64_t key = id < IO_NAMED ? id : baseline_key(name);
    if (2 * log->keys.count >= log->slot_count) grow_slots(log);
    slot *place = slot_of(log, key);
    if (!place->taken) {
        *place = (slot){key, (uint32_t)log->keys.count, true};
        BASE_PUSH(log->keys, key);
        BASE_PUSH(log->names, id < IO_NAMED ? NULL : base_copy_text(name.bytes, name.length));
    }
    return place->vertex;
}

void baseline_log_add(baseline_log *log, const io_block *block) {
    log->directed |= block->direction == IO_DIRECTED;
    for (size_t i = 0; i < block->count; i++) {
        if (log->slots && i + AHEAD < block->count) {
            __builtin_prefetch(&log->slots[home_of(log, block->ends[2 * (i + AHEAD)])]);
            __builtin_prefetch(&log->slots[home_of(log, block->ends[2 * (i + AHEAD) + 1])]);
        }
        double weight = block->has_removals && block->removes[i] ? NAN : block->has_weights ? block->weights[i] : 1;
        if (weight != 1 || log->weights.count) {
            while (log->weights.count < log->ends.count) BASE_PUSH(log->weights, 1);
            BASE_PUSH(log->weights, weight);
        }
        uint32_t src = vertex_of(log, block, block->ends[2 * i]);
        BASE_PUSH(log->ends, (baseline_pair){src, vertex_of(log, block, block->ends[2 * i + 1])});
    }
}

remo_status baseline_log_read(baseline_log *log, const char *path, const io_options *options, base_error *error) {
    io_source *source;
    remo_status status = io_source_open(path, options, &source, error);
    if (status) return status;
    io_block block = {0};
    uint64_t lines = 0;
    for (io_read read = IO_READ_MORE; !status && read != IO_READ_END; lines += block.tally.lines) {
        read = io_source_read_next(source, &block);
        if (block.faulty)
            status = base_fail(error, REMO_FAILED, "%s:%" PRIu64 ": %s", path, lines + block.fault_line, block.fault);
        else if (log->ends.count + block.count > INT32_MAX)
            status = base_fail(error, REMO_FAILED, "%s: the baseline holds at most 2^31 events", path);
        else
            baseline_log_add(log, &block);
    }
    io_block_free(&block);
    io_source_close(source);
    return status;
}

void baseline_log_free(baseline_log *log) {
    for (size_t vertex = 0; vertex < log->names.count; vertex++) free(log->names.items[vertex]);
    if (log->slots) base_region_free(log->slots, log->slot_count * sizeof(slot));
    free(log->ends.items);
    free(log->weights.items);
    free(log->keys.items);
    free(log->names.items);
    *log = (baseline_log){0};
}

uint32_t baseline_log_find(const baseline_log *log, const char *id) {
    const slot *place = log->slots ? slot_of(log, baseline_key((base_text){id, strlen(id)})) : NULL;
    return place && place->taken ? place->vertex : BASELINE_NO_VERTEX;
}

char *baseline_log_id(const baseline_log *log, uint32_t vertex) {
    const char *name = log->names.items[vertex];
    return name ? base_format("%s", name) : base_format("%" PRIu64, log->keys.items[vertex]);
}
