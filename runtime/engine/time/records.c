#include "engine/time/records.h"

#include "engine/core/tuning.h"

enum { REMINDER_TIME, REMINDER_BLOCK, REMINDER_WORDS, BLOCKS_AT_ONCE = ENGINE_CHUNK / TIME_BLOCK_ROWS };
enum { LEAST_BLOCKS_A_PIECE = 32, CACHE_LINE = 64 };

void time_records_init(time_records *records, graph_arena *arena, size_t value_count, bool adds_expire) {
    *records = (time_records){arena, sizeof(time_row) + value_count * sizeof(double), .adds_expire = adds_expire,
                              .reminders = {{.stride = REMINDER_WORDS}, {.stride = REMINDER_WORDS}}};
    BASE_PUSH(records->blocks, (time_block){0}); /* so that no row has the id 0 */
}

void time_records_free(time_records *records) {
    free(records->blocks.items);
    free(records->spare.items);
    for (int removes = 0; removes < 2; removes++) time_timer_queue_free(&records->reminders[removes]);
}

time_row_id time_records_next(const time_records *records, time_row_id id) {
    size_t block = id / TIME_BLOCK_ROWS;
    uint64_t later = records->blocks.items[block].live & ~UINT64_C(1) << id % TIME_BLOCK_ROWS;
    while (!later && ++block < records->blocks.count) later = records->blocks.items[block].live;
    return later ? (time_row_id)(block * TIME_BLOCK_ROWS + (size_t)__builtin_ctzll(later)) : 0;
}

static void add_block(time_records *records) {
    size_t bytes = TIME_BLOCK_ROWS * records->row_bytes, piece = CACHE_LINE;
    if (records->unused.bytes < bytes) {
        while (piece < BASE_MIN(records->blocks.count, LEAST_BLOCKS_A_PIECE) * bytes) piece *= 2;
        records->unused = (graph_chunk){graph_arena_take(records->arena, piece), piece};
    }
    BASE_PUSH(records->blocks, (time_block){records->unused.start, .earliest = {IO_END_OF_TIME, IO_END_OF_TIME}});
    records->unused = (graph_chunk){records->unused.start + bytes, records->unused.bytes - bytes};
}

/* The block that was being filled may have been listed as spare, and have filled up since. */
void time_records_find_room(time_records *records) {
    while (!records->room) {
        bool has_spare = records->spare.count;
        if (!has_spare) add_block(records);
        records->filling = has_spare ? records->spare.items[--records->spare.count] : records->blocks.count - 1;
        records->blocks.items[records->filling].is_spare = false;
        records->room = ~records->blocks.items[records->filling].live;
    }
}

void time_records_set_key(time_records *records, time_row_id id, uint64_t key) {
    time_block *block = &records->blocks.items[id / TIME_BLOCK_ROWS];
    if (!block->keys) block->keys = graph_arena_take(records->arena, TIME_BLOCK_ROWS * sizeof key);
    block->keys[id % TIME_BLOCK_ROWS] = key;
}

void time_records_remind(time_records *records, size_t block, bool removes, io_time time) {
    records->blocks.items[block].earliest[removes] = time;
    if (time != IO_END_OF_TIME) time_timer_queue_add(&records->reminders[removes], (uint64_t[]){(uint64_t)time, block});
}

static size_t list_due(time_records *records, size_t number, bool removes, io_time until, time_row_id *due) {
    const time_block *block = &records->blocks.items[number];
    if (block->earliest[removes] > until) return 0; /* an earlier reminder has seen to it */
    size_t count = 0;
    io_time earliest = IO_END_OF_TIME;
    for (uint64_t left = block->live; left; left &= left - 1) {
        size_t place = (size_t)__builtin_ctzll(left);
        const time_row *row = (const time_row *)(block->rows + place * records->row_bytes);
        if (row->removes != removes) continue;
        if (row->time <= until)
            due[count++] = (time_row_id)(number * TIME_BLOCK_ROWS + place);
        else
            earliest = BASE_MIN(earliest, row->time);
    }
    time_records_remind(records, number, removes, earliest);
    return count;
}

size_t time_records_take_due(time_records *records, bool removes, io_time until, time_row_id *due) {
    uint64_t reminders[BLOCKS_AT_ONCE][REMINDER_WORDS];
    size_t count = 0;
    for (size_t taken;
         !count && (taken = time_timer_queue_take(&records->reminders[removes], until, *reminders, BLOCKS_AT_ONCE));) {
        for (size_t i = 0; i < taken; i++)
            for (size_t at = 0; at < TIME_BLOCK_ROWS * records->row_bytes; at += CACHE_LINE)
                base_prefetch(records->blocks.items[reminders[i][REMINDER_BLOCK]].rows + at);
        for (size_t i = 0; i < taken; i++)
            count += list_due(records, reminders[i][REMINDER_BLOCK], removes, until, due + count);
    }
    return count;
}
