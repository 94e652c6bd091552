/* The timer queue, the records with their index, the history and exact sums, each against a plain array. */
#include "base/exact_sum.h"
#include "base/hash.h"
#include "engine/core/tuning.h"
#include "engine/time/history.h"
#include "engine/time/index.h"
#include "engine/time/timer_queue.h"
#include "unit.h"

static uint64_t draw(uint64_t *seed) { return base_mix(++*seed); }

/* Of any width, so that every pile and every length of field is met. */
static uint64_t draw_any_width(uint64_t *seed) {
    uint64_t shift = draw(seed) % 64;
    return draw(seed) >> shift;
}

static void a_timer_queue_gives_each_record_once_and_when_it_is_due(void **state) {
    (void)state;
    enum { RECORDS = 2000, ROUNDS = 40, STRIDE = TIMED_TIME + 1, MOST = 7 };
    for (uint64_t trial = 0; trial < 50; trial++) {
        uint64_t seed = trial << 32, out[MOST * STRIDE];
        time_timer_queue timer_queue = {.stride = STRIDE, .time_at = TIMED_TIME};
        io_time times[RECORDS], spacing = INT64_C(1) << trial, until = -ROUNDS / 2 * spacing;
        bool taken[RECORDS] = {0};
        for (size_t count = 0; count < RECORDS; until += spacing) {
            for (size_t end = count + RECORDS / ROUNDS; count < end; count++) {
                io_time offset = (io_time)(draw_any_width(&seed) >> 2);
                times[count] = until + (count < 200 ? (io_time)count : draw(&seed) % 4 ? offset : -offset);
                time_timer_queue_add(&timer_queue, (uint64_t[STRIDE]){count, 0, (uint64_t)times[count]});
            }
            for (size_t found; (found = time_timer_queue_take(&timer_queue, until, out, MOST));)
                for (const uint64_t *record = out; record < out + found * STRIDE; record += STRIDE) {
                    assert_false(taken[record[0]]);
                    taken[record[0]] = true;
                }
            uint64_t waiting = 0, listed = 0;
            for (size_t i = 0; i < count; i++) {
                assert_int_equal(taken[i], times[i] <= until);
                waiting += taken[i] ? 0 : base_mix(i + 1);
            }
            for (size_t i = 0; i < timer_queue.count; i++)
                listed += base_mix(time_timer_queue_at(&timer_queue, i)[0] + 1);
            assert_int_equal(listed, waiting);
        }
        time_timer_queue_free(&timer_queue);
    }
}

static void records_are_found_until_they_are_due_and_their_room_is_used_again(void **state) {
    (void)state;
    enum { PAIRS = 3000, STEPS = 200000, WINDOW = 2000 };
    for (uint64_t disorder = 1; disorder <= WINDOW; disorder *= 12) {
        uint64_t seed = disorder << 32;
        io_time times[PAIRS] = {0}; /* 0 for a pair that has no row */
        graph_arena arena = {0};
        time_records records;
        time_records_init(&records, &arena, 1, true);
        time_index index = {.records = &records};
        for (io_time now = WINDOW + 1; now < STEPS; now++) {
            uint64_t pair = draw(&seed) % PAIRS, key = pair % 3;
            time_query query = time_latest_of(pair / 21 + 1, pair / 3 % 7 + 1, key);
            time_index_make_room(&index, 1);
            uint64_t *entry = time_index_find(&index, query);
            assert_int_equal(*entry ? time_row_at(&records, (time_row_id)*entry)->time : 0, times[pair]);
            if (*entry) time_records_remove(&records, (time_row_id)*entry);
            times[pair] = now - (io_time)(draw(&seed) % disorder);
            time_row_id id =
                time_records_add(&records, (uint64_t[]){query.first, query.second, (uint64_t)times[pair], 1}, key);
            time_row_at(&records, id)->values[0] = (double)pair;
            time_index_point(&index, entry, query, id);
            if (draw(&seed) % 100) continue;
            time_row_id due[ENGINE_CHUNK];
            for (size_t count; (count = time_records_take_due(&records, false, now - WINDOW, due));)
                while (count--) {
                    const time_row *row = time_row_at(&records, due[count]);
                    assert_true(row->time <= now - WINDOW);
                    times[(size_t)row->values[0]] = 0;
                    time_index_erase(&index,
                                     time_index_find(&index, time_latest_of(row->first, row->second,
                                                                            time_row_key(&records, due[count]))));
                    time_records_remove(&records, due[count]);
                }
            size_t left = 0, walked = 0;
            for (size_t i = 0; i < PAIRS; i++) left += times[i] != 0, assert_true(!times[i] || times[i] > now - WINDOW);
            for (id = 0; (id = time_records_next(&records, id));) walked++;
            assert_int_equal(walked, left);
            assert_int_equal(index.count, left);
        }
        assert_true(records.blocks.count * TIME_BLOCK_ROWS < 2 * PAIRS);
        time_index_free(&index);
        time_records_free(&records);
        graph_arena_free(&arena);
    }
}

/* Whole numbers times one power of two, whose sum an integer holds; among terms of any size that are taken out again.
 */
static void an_exact_sum_is_rounded_once(void **state) {
    (void)state;
    enum { TERMS = 20 };
    for (uint64_t trial = 0; trial < 20000; trial++) {
        uint64_t seed = trial << 32;
        int scale = (int)(draw(&seed) % 1970) - 1074;
        __extension__ __int128 whole = 0;
        base_exact_sum sum = {0};
        double passing[TERMS];
        for (size_t i = 0; i < TERMS; i++) {
            int shift = (int)(draw(&seed) % 2 * (draw(&seed) % 64));
            int64_t digits = (int64_t)(draw_any_width(&seed) >> 11) * (draw(&seed) % 2 ? 1 : -1);
            whole += digits * (__extension__(__int128) 1 << shift);
            base_exact_sum_add(&sum, ldexp((double)digits, scale + shift), 1);
            base_exact_sum_add(&sum, passing[i] = ldexp((double)digits, (int)(draw(&seed) % 2040) - 1074), 1);
        }
        for (size_t i = 0; i < TERMS; i++) base_exact_sum_add(&sum, passing[i], -1);
        assert_true(base_exact_sum_read(&sum) == ldexp((double)whole, scale));
    }
    base_exact_sum sum = {0};
    for (int i = 0; i < 3; i++) base_exact_sum_add(&sum, -DBL_MAX, 1);
    assert_true(base_exact_sum_read(&sum) == -DBL_MAX);
}

enum { VERTICES = 1000 };

static time_record record_number(uint64_t number) {
    static const char text[300] = "a note, and then zeros";
    uint64_t seed = number << 32;
    time_record record = {.is_mention = draw(&seed) % 2, .note = {text, draw(&seed) % 2 * (number % sizeof text)}};
    record.words = TIMED_WEIGHT + draw(&seed) % (ENGINE_MOST_TIMED_WORDS - TIMED_WEIGHT + 1);
    for (size_t i = 0; i < record.words; i++)
        record.event[i] = draw(&seed) % 4 ? draw_any_width(&seed) : engine_weight_to_word(1);
    record.event[TIMED_FIRST] = (number % VERTICES * 2 + 1) << number % VERTICES % 52 | number << 63;
    return record;
}

static void a_history_gives_back_every_field_and_link(void **state) {
    (void)state;
    enum { RECORDS = 60000 };
    time_history history = {0};
    uint64_t *places = base_alloc(RECORDS, sizeof *places), count = 0;
    for (uint64_t i = 0; i < RECORDS; i++) {
        time_record given = record_number(i);
        time_history_add(&history, given.event, given.words, given.is_mention, given.note);
        places[i] = time_history_last(&history, given.event[TIMED_FIRST] & ~ENGINE_MARK);
    }
    assert_true(history.chunks.count > 2);
    time_history_walk walk = time_history_begin(&history);
    for (time_record found; time_history_next(&history, &walk, &found); count++) {
        time_record given = record_number(count);
        assert_int_equal(found.words, given.words);
        assert_memory_equal(found.event, given.event, given.words * sizeof *given.event);
        assert_int_equal(found.is_mention, given.is_mention);
        assert_int_equal(found.note.length, given.note.length);
        assert_memory_equal(found.note.bytes, given.note.bytes, given.note.length);
        assert_int_equal(found.earlier, count < VERTICES ? 0 : places[count - VERTICES]);
    }
    assert_int_equal(count, RECORDS);
    free(places);
    time_history_free(&history);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_timer_queue_gives_each_record_once_and_when_it_is_due),
        cmocka_unit_test(records_are_found_until_they_are_due_and_their_room_is_used_again),
        cmocka_unit_test(an_exact_sum_is_rounded_once), cmocka_unit_test(a_history_gives_back_every_field_and_link)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
