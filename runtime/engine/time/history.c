#include "engine/time/history.h"

#include "net/message.h"

enum { EARLIER, SHAPE, EVENT, CHUNK_WORDS = TIME_CHUNK_BYTES / sizeof(uint64_t) };
enum { MENTION_BITS = 1, NOTE_BITS = 31 };

void time_history_free(time_history *history) {
    for (size_t i = 0; i < history->chunks.count; i++)
        base_region_free(history->chunks.items[i].words, TIME_CHUNK_BYTES);
    free(history->chunks.items);
    *history = (time_history){0};
}

void time_history_add(time_history *history, uint64_t *last, const uint64_t *event, size_t words, bool is_mention,
                      base_text note) {
    size_t length = EVENT + words + net_words_for(note.length);
    if (!history->chunks.count || history->chunks.items[history->chunks.count - 1].used + length >= CHUNK_WORDS)
        BASE_PUSH(history->chunks, (time_chunk){base_region_grow(NULL, 0, TIME_CHUNK_BYTES), 0});
    time_chunk *chunk = &history->chunks.items[history->chunks.count - 1];
    uint64_t *record = chunk->words + chunk->used;
    record[EARLIER] = *last;
    record[SHAPE] = (words << NOTE_BITS | note.length) << MENTION_BITS | is_mention;
    for (size_t i = 0; i < words; i++) record[EVENT + i] = event[i];
    if (note.length) memcpy(record + EVENT + words, note.bytes, note.length);
    *last = (history->chunks.count - 1) * CHUNK_WORDS + chunk->used + 1;
    chunk->used += length;
    history->count++;
}

time_record time_history_at(const time_history *history, uint64_t place) {
    const uint64_t *record = history->chunks.items[(place - 1) / CHUNK_WORDS].words + (place - 1) % CHUNK_WORDS;
    size_t words = record[SHAPE] >> (NOTE_BITS + MENTION_BITS), note_bytes = (uint32_t)record[SHAPE] >> MENTION_BITS;
    return (time_record){record[EARLIER],
                         record + EVENT,
                         words,
                         record[SHAPE] & 1,
                         {(const char *)(record + EVENT + words), note_bytes}};
}

time_history_walk time_history_begin(const time_history *history) {
    size_t chunks = history->chunks.count;
    return (time_history_walk){1, chunks ? (chunks - 1) * CHUNK_WORDS + history->chunks.items[chunks - 1].used + 1 : 1};
}

bool time_history_next(const time_history *history, time_history_walk *walk, time_record *record) {
    if (walk->next >= walk->end) return false;
    size_t chunk = (walk->next - 1) / CHUNK_WORDS;
    if ((walk->next - 1) % CHUNK_WORDS == history->chunks.items[chunk].used) walk->next = (chunk + 1) * CHUNK_WORDS + 1;
    *record = time_history_at(history, walk->next);
    walk->next += EVENT + record->words + net_words_for(record->note.length);
    return true;
}
