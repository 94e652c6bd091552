#include "io/values/block.h"

#include <endian.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/hash.h"
#include "io/values/encoding.h"
#include "io/values/number.h"

typedef struct {
    size_t event;
    uint64_t line;
} line_run;

typedef struct {
    size_t start, length;
} byte_range;

/* With few slots taken, a search nearly always ends at its first. */
enum { SLOTS_PER_NAME = 8 };

struct io_block_storage {
    size_t capacity;
    BASE_VECTOR(byte_range) properties; /* of each event, in property_bytes */
    base_bytes property_bytes;
    BASE_VECTOR(line_run) runs;
    base_bytes name_bytes; /* as io_block_name_list gives them */
    size_t *name_starts;   /* of each name's text, in name_bytes */
    uint32_t *slots;       /* a name's index + 1, or 0 if free; linear probing */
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
        if (block->name_count && block->name_count * SLOTS_PER_NAME * 64 < storage->slot_count) {
            free(storage->slots);
            storage->slots = NULL;
            storage->slot_count = 0;
        } else if (block->name_count) {
            memset(storage->slots, 0, storage->slot_count * sizeof *storage->slots);
        }
        storage->runs.count = storage->name_bytes.count = storage->property_bytes.count = 0;
    }
    *block = (io_block){.ends = block->ends,
                        .weights = block->weights,
                        .removes = block->removes,
                        .times = block->times,
                        .keys = block->keys,
                        .name_hashes = block->name_hashes,
                        .numbers = block->numbers,
                        .storage = storage};
}

void io_block_free(io_block *block) {
    if (block->storage) {
        free(block->storage->runs.items);
        free(block->storage->name_bytes.items);
        free(block->storage->name_starts);
        free(block->storage->slots);
        free(block->storage->properties.items);
        free(block->storage->property_bytes.items);
    }
    free(block->storage);
    free(block->ends);
    free(block->weights);
    free(block->removes);
    free(block->times);
    free(block->keys);
    free(block->name_hashes);
    free(block->numbers);
    *block = (io_block){0};
}

/* A stream that has no use for one of these arrays never allocates it. */
static void fit_optional_arrays(io_block *block) {
    struct io_block_storage *storage = storage_of(block);
    if (block->has_times) block->times = base_resize(block->times, storage->capacity, sizeof *block->times);
    if (block->has_keys) block->keys = base_resize(block->keys, storage->capacity, sizeof *block->keys);
    if (block->number_count)
        block->numbers = base_resize(block->numbers, storage->capacity, block->number_count * sizeof *block->numbers);
    if (block->has_properties) BASE_RESERVE(storage->properties, storage->capacity);
}

void io_block_reserve(io_block *block, size_t more) {
    struct io_block_storage *storage = storage_of(block);
    if (block->count + more <= storage->capacity) return;
    storage->capacity = BASE_MAX(block->count + more, 2 * storage->capacity);
    block->ends = base_resize(block->ends, storage->capacity, 2 * sizeof *block->ends);
    block->weights = base_resize(block->weights, storage->capacity, sizeof *block->weights);
    block->removes = base_resize(block->removes, storage->capacity, sizeof *block->removes);
    fit_optional_arrays(block);
}

void io_block_keep_times(io_block *block) {
    if (block->has_times) return;
    block->has_times = true;
    fit_optional_arrays(block);
    for (size_t event = 0; event < block->count; event++) block->times[event] = IO_NO_TIME;
}

void io_block_set_time(io_block *block, io_time time) {
    if (time != IO_NO_TIME) io_block_keep_times(block);
    if (block->has_times) block->times[block->count - 1] = time;
}

void io_block_keep_keys(io_block *block) {
    if (block->has_keys) return;
    block->has_keys = true;
    fit_optional_arrays(block);
    memset(block->keys, 0, block->count * sizeof *block->keys);
}

void io_block_set_key(io_block *block, uint64_t key) {
    if (key) io_block_keep_keys(block);
    if (block->has_keys) block->keys[block->count - 1] = key;
}

uint64_t io_key_of_text(base_text text) {
    uint64_t hash = base_hash_bytes(text.bytes, text.length);
    return hash ? hash : 1;
}

static void clear_numbers(io_block *block, size_t from) {
    for (size_t i = from * block->number_count; i < block->count * block->number_count; i++) block->numbers[i] = NAN;
}

static void clear_json(io_block *block, size_t from) {
    for (size_t event = from; event < block->count; event++) block->storage->properties.items[event] = (byte_range){0};
}

void io_block_keep_numbers(io_block *block, size_t number_count) {
    if (block->number_count == number_count) return;
    block->number_count = number_count;
    fit_optional_arrays(block);
    clear_numbers(block, 0);
}

void io_block_clear_properties(io_block *block, size_t from) {
    clear_numbers(block, from);
    if (block->has_properties) clear_json(block, from);
}

void io_block_set_properties(io_block *block, size_t event, base_text json) {
    struct io_block_storage *storage = block->storage;
    if (!block->has_properties) {
        block->has_properties = true;
        fit_optional_arrays(block);
        clear_json(block, 0);
    }
    storage->properties.items[event] = (byte_range){storage->property_bytes.count, json.length};
    base_bytes_add(&storage->property_bytes, json.bytes, json.length);
}

base_text io_block_properties(const io_block *block, size_t event) {
    byte_range range = block->has_properties ? block->storage->properties.items[event] : (byte_range){0};
    return (base_text){range.length ? block->storage->property_bytes.items + range.start : "", range.length};
}

static void move_items(void *items, size_t item_bytes, size_t to, size_t from, size_t count) {
    memmove((char *)items + to * item_bytes, (char *)items + from * item_bytes, count * item_bytes);
}

void io_block_move_events(io_block *block, size_t to, size_t from, size_t count) {
    if (!count) return;
    move_items(block->ends, 2 * sizeof *block->ends, to, from, count);
    if (block->has_weights) move_items(block->weights, sizeof *block->weights, to, from, count);
    if (block->has_removals) move_items(block->removes, sizeof *block->removes, to, from, count);
    if (block->has_times) move_items(block->times, sizeof *block->times, to, from, count);
    if (block->has_keys) move_items(block->keys, sizeof *block->keys, to, from, count);
    if (block->number_count) move_items(block->numbers, block->number_count * sizeof *block->numbers, to, from, count);
    if (block->has_properties) move_items(block->storage->properties.items, sizeof(byte_range), to, from, count);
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

void io_block_drop_first(io_block *block, size_t count) {
    io_block_move_events(block, 0, count, block->count -= count);
    for (size_t i = 0; i < block->storage->runs.count; i++) {
        line_run *run = &block->storage->runs.items[i];
        *run = run->event < count ? (line_run){0, run->line + count - run->event}
                                  : (line_run){run->event - count, run->line};
    }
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
    if (block->has_times) block->times[event] = IO_NO_TIME;
    if (block->has_keys) block->keys[event] = 0;
    if (block->number_count || block->has_properties) io_block_clear_properties(block, event);
}

base_text io_block_name(const io_block *block, size_t index) {
    const char *text = block->storage->name_bytes.items + block->storage->name_starts[index];
    uint16_t length;
    memcpy(&length, text - sizeof length, sizeof length);
    return (base_text){text, le16toh(length)};
}

base_text io_block_name_list(const io_block *block) {
    return block->name_count ? io_text_in(&block->storage->name_bytes) : io_text_of("");
}

static void make_room_for_names(io_block *block) {
    struct io_block_storage *storage = block->storage;
    size_t count = storage->slot_count = BASE_MAX(128, 2 * storage->slot_count);
    storage->name_starts = base_resize(storage->name_starts, count / SLOTS_PER_NAME, sizeof *storage->name_starts);
    block->name_hashes = base_resize(block->name_hashes, count / SLOTS_PER_NAME, sizeof *block->name_hashes);
    free(storage->slots);
    storage->slots = base_alloc(count, sizeof *storage->slots);
    for (uint32_t index = 0; index < block->name_count; index++) {
        size_t at = block->name_hashes[index] & (count - 1);
        while (storage->slots[at]) at = (at + 1) & (count - 1);
        storage->slots[at] = index + 1;
    }
}

/* Lists the name if it is new. The caller has made room for one more. */
BASE_INLINE size_t index_of_name(io_block *block, base_text name, uint64_t hash) {
    struct io_block_storage *storage = block->storage;
    size_t mask = storage->slot_count - 1, at = hash & mask;
    for (; storage->slots[at]; at = (at + 1) & mask) {
        size_t index = storage->slots[at] - 1;
        if (block->name_hashes[index] == hash && io_text_identical(io_block_name(block, index), name)) return index;
    }
    uint16_t length = htole16((uint16_t)name.length);
    char *room = base_bytes_room(&storage->name_bytes, sizeof length + name.length);
    size_t index = block->name_count++, start = storage->name_bytes.count + sizeof length;
    storage->name_bytes.count = start + name.length;
    storage->slots[at] = (uint32_t)index + 1;
    storage->name_starts[index] = start;
    block->name_hashes[index] = hash;
    memcpy(room, &length, sizeof length);
    memcpy(room + sizeof length, name.bytes, name.length);
    return index;
}

void io_block_enter_ids(io_block *block, const io_pending_id *pending, size_t count, uint64_t *ids) {
    const struct io_block_storage *storage = storage_of(block);
    while (SLOTS_PER_NAME * (block->name_count + count) > storage->slot_count) make_room_for_names(block);
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(&storage->slots[pending[i].value & (storage->slot_count - 1)]);
    for (const io_pending_id *id = pending; id < pending + count; id++)
        *ids++ = id->name.length ? IO_NAMED + index_of_name(block, id->name, id->value) : id->value;
}

uint64_t io_block_id_of_name(io_block *block, base_text name) {
    const struct io_block_storage *storage = storage_of(block);
    if (SLOTS_PER_NAME * block->name_count >= storage->slot_count) make_room_for_names(block);
    return IO_NAMED + index_of_name(block, name, base_hash_bytes(name.bytes, name.length));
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

void io_block_fail(io_block *block, uint64_t line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(block->fault, sizeof block->fault, format, arguments);
    va_end(arguments);
    io_make_printable(block->fault);
    block->faulty = true;
    block->fault_line = line;
}
