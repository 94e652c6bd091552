#include "io/block_fill.h"

#include <stdio.h>

#include "base/hash.h"
#include "io/encoding.h"
#include "io/number.h"

typedef struct {
    size_t event;
    uint64_t line;
} line_run;

typedef struct {
    uint32_t hash;
    uint32_t name; /* its index + 1; 0 in a free slot */
} name_slot;

struct io_block_storage {
    size_t capacity;
    BASE_VECTOR(line_run) runs;
    base_bytes name_bytes;
    BASE_VECTOR(size_t) name_ends;
    name_slot *slots; /* linear probing, at most half full */
    size_t slot_count;
};

static struct io_block_storage *storage_of(io_block *block) {
    if (!block->storage) block->storage = base_alloc(1, sizeof *block->storage);
    return block->storage;
}

void io_block_clear(io_block *block) {
    struct io_block_storage *storage = block->storage;
    if (storage) {
        /* A table that a flood made large would make each lone event after it slow to clear. */
        if (block->name_count && block->name_count * 128 < storage->slot_count) {
            free(storage->slots);
            storage->slots = NULL;
            storage->slot_count = 0;
        } else if (block->name_count) {
            memset(storage->slots, 0, storage->slot_count * sizeof *storage->slots);
        }
        storage->runs.count = storage->name_bytes.count = storage->name_ends.count = 0;
    }
    *block = (io_block){.ends = block->ends, .weights = block->weights, .removes = block->removes, .storage = storage};
}

void io_block_free(io_block *block) {
    if (block->storage) {
        free(block->storage->runs.items);
        free(block->storage->name_bytes.items);
        free(block->storage->name_ends.items);
        free(block->storage->slots);
    }
    free(block->storage);
    free(block->ends);
    free(block->weights);
    free(block->removes);
    *block = (io_block){0};
}

void io_block_reserve(io_block *block, size_t more) {
    struct io_block_storage *storage = storage_of(block);
    if (block->count + more <= storage->capacity) return;
    storage->capacity = BASE_MAX(block->count + more, 2 * storage->capacity);
    block->ends = base_resize(block->ends, storage->capacity, 2 * sizeof *block->ends);
    block->weights = base_resize(block->weights, storage->capacity, sizeof *block->weights);
    block->removes = base_resize(block->removes, storage->capacity, sizeof *block->removes);
}

void io_block_mark_line(io_block *block, uint64_t line) {
    struct io_block_storage *storage = storage_of(block);
    if (storage->runs.count) {
        const line_run *last = &storage->runs.items[storage->runs.count - 1];
        if (last->line + (block->count - last->event) == line) return;
        if (last->event == block->count) storage->runs.count--;
    }
    BASE_PUSH(storage->runs, (line_run){block->count, line});
}

uint64_t io_block_line(const io_block *block, size_t event) {
    const line_run *runs = block->storage->runs.items;
    size_t low = 0, high = block->storage->runs.count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (runs[middle].event <= event)
            low = middle;
        else
            high = middle;
    }
    return runs[low].line + (event - runs[low].event);
}

void io_block_add(io_block *block, bool removes, uint64_t src, uint64_t dst, double weight, uint64_t line) {
    io_block_reserve(block, 1);
    io_block_mark_line(block, line);
    if (removes || dst == IO_NO_ID) weight = 1;
    size_t event = block->count++;
    block->ends[2 * event] = src;
    block->ends[2 * event + 1] = dst;
    block->weights[event] = weight;
    block->removes[event] = removes;
    block->has_weights |= weight != 1;
    block->has_removals |= removes;
    block->has_vertex_events |= dst == IO_NO_ID;
}

base_text io_block_name(const io_block *block, size_t index) {
    const struct io_block_storage *storage = block->storage;
    size_t start = index ? storage->name_ends.items[index - 1] : 0;
    return (base_text){storage->name_bytes.items + start, storage->name_ends.items[index] - start};
}

static void grow_slots(struct io_block_storage *storage) {
    size_t count = BASE_MAX(64, 2 * storage->slot_count);
    name_slot *slots = base_alloc(count, sizeof *slots);
    for (size_t old = 0; old < storage->slot_count; old++) {
        if (!storage->slots[old].name) continue;
        size_t at = storage->slots[old].hash & (count - 1);
        while (slots[at].name) at = (at + 1) & (count - 1);
        slots[at] = storage->slots[old];
    }
    free(storage->slots);
    storage->slots = slots;
    storage->slot_count = count;
}

/* Quicker than base_hash_bytes, whose results are fixed: its last word overlaps the one before. */
static uint32_t hash_name(base_text name) {
    uint64_t hash = name.length, word = 0;
    if (name.length < sizeof word) {
        for (size_t i = 0; i < name.length; i++) word = word << 8 | (unsigned char)name.bytes[i];
    } else {
        for (size_t i = 0; i + sizeof word < name.length; i += sizeof word) {
            memcpy(&word, name.bytes + i, sizeof word);
            hash = base_mix(hash ^ word);
        }
        memcpy(&word, name.bytes + name.length - sizeof word, sizeof word);
    }
    return (uint32_t)base_mix(hash ^ word);
}

uint64_t io_block_id_of_name(io_block *block, base_text name) {
    struct io_block_storage *storage = storage_of(block);
    if (2 * block->name_count >= storage->slot_count) grow_slots(storage);
    uint32_t hash = hash_name(name);
    size_t mask = storage->slot_count - 1, at = hash & mask;
    for (; storage->slots[at].name; at = (at + 1) & mask) {
        if (storage->slots[at].hash != hash) continue;
        size_t index = storage->slots[at].name - 1;
        base_text known = io_block_name(block, index);
        if (known.length == name.length && !memcmp(known.bytes, name.bytes, name.length)) return IO_NAMED + index;
    }
    memcpy(base_bytes_room(&storage->name_bytes, name.length), name.bytes, name.length);
    storage->name_bytes.count += name.length;
    BASE_PUSH(storage->name_ends, storage->name_bytes.count);
    storage->slots[at] = (name_slot){hash, (uint32_t)block->name_count + 1};
    return IO_NAMED + block->name_count++;
}

uint64_t io_block_id_of_number(io_block *block, uint64_t number) {
    if (number < IO_NAMED) return number;
    char digits[IO_NUMBER_BYTES];
    return io_block_id_of_name(block, (base_text){digits, (size_t)(io_print_u64(digits, number) - digits)});
}

uint64_t io_block_id_of_text(io_block *block, base_text text) {
    uint64_t number;
    return io_id_is_number(text, &number) && number < IO_NAMED ? number : io_block_id_of_name(block, text);
}

bool io_id_is_number(base_text text, uint64_t *number) {
    return !(text.length > 1 && text.bytes[0] == '0') && io_parse_u64(text, number);
}

void io_block_fail_with(io_block *block, uint64_t line, const char *format, va_list arguments) {
    vsnprintf(block->fault, sizeof block->fault, format, arguments);
    io_make_printable(block->fault);
    block->faulty = true;
    block->fault_line = line;
}

void io_block_fail(io_block *block, uint64_t line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    io_block_fail_with(block, line, format, arguments);
    va_end(arguments);
}
