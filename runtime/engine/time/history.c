#include "engine/time/history.h"

#include <endian.h>

/* The head: flags, the count of words from the weight on, and four bits for the length of each field. */
enum { REMOVES = 1, IS_MENTION = 2, HAS_NOTE = 4, WEIGHS_ONE = 8, VALUES_SHIFT = 4, LENGTHS_SHIFT = 12 };
enum { DISTANCE_TO_EARLIER, FIRST, SECOND, TIME, ORDER, FIELDS };
enum { LONGEST_BUT_NOTE = 2 * sizeof(uint32_t) + (1 + ENGINE_MOST_TIMED_WORDS) * sizeof(uint64_t) };
_Static_assert(ENGINE_MOST_TIMED_WORDS < 1 << (LENGTHS_SHIFT - VALUES_SHIFT), "the head must count them");

void time_history_free(time_history *history) {
    for (size_t i = 0; i < history->chunks.count; i++)
        base_region_free(history->chunks.items[i].bytes, TIME_CHUNK_BYTES);
    free(history->chunks.items);
    graph_map_clear(&history->last, &history->arena);
    graph_arena_free(&history->arena);
    *history = (time_history){0};
}

BASE_INLINE uint64_t sign_to_low_bit(uint64_t difference) { return difference << 1 ^ (0 - (difference >> 63)); }
BASE_INLINE uint64_t sign_from_low_bit(uint64_t coded) { return coded >> 1 ^ (0 - (coded & 1)); }

/* Writes a whole word, of which the next field overwrites the zeros. */
BASE_INLINE char *put_field(char *at, uint32_t *head, unsigned field, uint64_t value) {
    uint32_t length = 8 - (uint32_t)__builtin_clzll(value | 1) / 8;
    memcpy(at, &(uint64_t){htole64(value)}, sizeof value);
    *head |= length << (LENGTHS_SHIFT + 4 * field);
    return at + length;
}

uint64_t time_history_last(const time_history *history, graph_key key) {
    const uint64_t *last = graph_map_find(&history->last, key);
    return last ? *last : 0;
}

void time_history_add(time_history *history, const uint64_t *event, size_t words, bool is_mention, base_text note) {
    bool is_first;
    uint64_t *last =
        graph_map_put(&history->last, &history->arena, event[TIMED_FIRST] & ~ENGINE_MARK, sizeof *last, &is_first);
    if (!history->chunks.count ||
        history->chunks.items[history->chunks.count - 1].used + LONGEST_BUT_NOTE + note.length >= TIME_CHUNK_BYTES)
        BASE_PUSH(history->chunks,
                  (time_chunk){base_region_grow(NULL, 0, TIME_CHUNK_BYTES), 0, event[TIMED_TIME], event[TIMED_ORDER]});
    time_chunk *chunk = &history->chunks.items[history->chunks.count - 1];
    uint64_t place = (history->chunks.count - 1) * TIME_CHUNK_BYTES + chunk->used + 1;
    bool weighs_one = words > TIMED_WEIGHT && event[TIMED_WEIGHT] == engine_weight_to_word(1);
    uint32_t head = (event[TIMED_FIRST] & ENGINE_MARK ? REMOVES : 0) | (is_mention ? IS_MENTION : 0) |
                    (note.length ? HAS_NOTE : 0) | (weighs_one ? WEIGHS_ONE : 0) |
                    (uint32_t)(words - TIMED_WEIGHT) << VALUES_SHIFT;
    char *start = chunk->bytes + chunk->used, *at = start + sizeof head;
    at = put_field(at, &head, DISTANCE_TO_EARLIER, is_first ? 0 : place - *last);
    at = put_field(at, &head, FIRST, event[TIMED_FIRST] & ~ENGINE_MARK);
    at = put_field(at, &head, SECOND, event[TIMED_SECOND]);
    at = put_field(at, &head, TIME, sign_to_low_bit(event[TIMED_TIME] - chunk->time));
    at = put_field(at, &head, ORDER, sign_to_low_bit(event[TIMED_ORDER] - chunk->order));
    memcpy(start, &head, sizeof head);
    for (size_t i = TIMED_WEIGHT + weighs_one; i < words; i++) at = mempcpy(at, event + i, sizeof *event);
    if (note.length)
        at = mempcpy(mempcpy(at, &(uint32_t){(uint32_t)note.length}, sizeof(uint32_t)), note.bytes, note.length);
    chunk->used += (size_t)(at - start);
    history->count++;
    *last = place;
}

void time_history_read(const time_history *history, uint64_t place, time_record *record) {
    const time_chunk *chunk = &history->chunks.items[(place - 1) / TIME_CHUNK_BYTES];
    uint32_t head, note_bytes = 0;
    const char *start = chunk->bytes + (place - 1) % TIME_CHUNK_BYTES, *at = start + sizeof head;
    memcpy(&head, start, sizeof head);
    uint64_t fields[FIELDS], *event = record->event;
    for (unsigned field = 0; field < FIELDS; field++) {
        unsigned length = head >> (LENGTHS_SHIFT + 4 * field) & 15;
        memcpy(&fields[field], at, sizeof *fields);
        fields[field] = le64toh(fields[field]) & UINT64_MAX >> (64 - 8 * length);
        at += length;
    }
    event[TIMED_FIRST] = fields[FIRST] | (head & REMOVES ? ENGINE_MARK : 0);
    event[TIMED_SECOND] = fields[SECOND];
    event[TIMED_TIME] = chunk->time + sign_from_low_bit(fields[TIME]);
    event[TIMED_ORDER] = chunk->order + sign_from_low_bit(fields[ORDER]);
    event[TIMED_WEIGHT] = engine_weight_to_word(1);
    record->words = TIMED_WEIGHT + ((head & ((1u << LENGTHS_SHIFT) - 1)) >> VALUES_SHIFT);
    for (size_t i = TIMED_WEIGHT + !!(head & WEIGHS_ONE); i < record->words; i++, at += sizeof *event)
        memcpy(event + i, at, sizeof *event);
    if (head & HAS_NOTE) {
        memcpy(&note_bytes, at, sizeof note_bytes);
        at += sizeof note_bytes;
    }
    memset(event + record->words, 0, (ENGINE_MOST_TIMED_WORDS - record->words) * sizeof *event);
    record->note = (base_text){at, note_bytes};
    record->is_mention = head & IS_MENTION;
    record->earlier = fields[DISTANCE_TO_EARLIER] ? place - fields[DISTANCE_TO_EARLIER] : 0;
    record->next = place + (uint64_t)(at - start) + note_bytes;
}

time_history_walk time_history_begin(const time_history *history) {
    size_t chunks = history->chunks.count;
    return (time_history_walk){1, chunks ? (chunks - 1) * TIME_CHUNK_BYTES + history->chunks.items[chunks - 1].used + 1
                                         : 1};
}

bool time_history_next(const time_history *history, time_history_walk *walk, time_record *record) {
    if (walk->next >= walk->end) return false;
    size_t chunk = (walk->next - 1) / TIME_CHUNK_BYTES;
    if ((walk->next - 1) % TIME_CHUNK_BYTES == history->chunks.items[chunk].used)
        walk->next = (chunk + 1) * TIME_CHUNK_BYTES + 1;
    time_history_read(history, walk->next, record);
    walk->next = record->next;
    return true;
}
