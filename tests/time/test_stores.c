/* The timer queue, the table and the history, each against a plain array. */
#include "base/hash.h"
#include "engine/time/history.h"
#include "engine/time/table.h"
#include "engine/time/timer_queue.h"
#include "unit.h"

static uint64_t draw(uint64_t *seed) { return base_mix(++*seed); }

/* Of any width, so that every pile and every length of field is met. */
static uint64_t draw_any_width(uint64_t *seed) {
    uint64_t shift = draw(seed) % 64;
    return draw(seed) >> shift;
}

static void an_timer_queue_gives_each_record_once_and_when_it_is_due(void **state) {
    (void)state;
    enum { RECORDS = 2000, ROUNDS = 40, STRIDE = TIMED_TIME + 1, MOST = 7 };
    for (uint64_t trial = 0; trial < 50; trial++) {
        uint64_t seed = trial << 32, out[MOST * STRIDE];
        time_timer_queue timer_queue = {.stride = STRIDE};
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

/* It is kept nearly as full as it may be, so that many entries lie beyond their homes. */
static void a_table_holds_what_was_put_and_not_erased(void **state) {
    (void)state;
    enum { KEYS = 1500, STEPS = 200000, STRIDE = 3 };
    for (uint64_t keys = 5; keys <= KEYS; keys = keys * 2 + 3) {
        uint64_t seed = keys << 32, values[KEYS] = {0}, count = 0;
        time_table table;
        time_table_init(&table, STRIDE, true, keys);
        for (uint64_t step = 1; step <= STEPS; step++) {
            uint64_t key = draw(&seed) % keys, first = key / 7 + 1, second = key % 7 + 1;
            time_table_make_room(&table, 1);
            assert_int_equal(time_table_find(&table, first, second) != NULL, values[key] != 0);
            uint64_t *entry = time_table_put(&table, first, second);
            assert_int_equal(entry[2], values[key]);
            count -= values[key] != 0;
            if ((values[key] = entry[2] = draw(&seed) % 4 ? step : 0))
                count++;
            else
                time_table_erase(&table, entry);
            assert_int_equal(table.count, count);
        }
        for (size_t place = 0; place < table.places; place++)
            if (*time_table_at(&table, place)) time_table_erase(&table, time_table_at(&table, place));
        for (size_t group = 0; group < table.places / TIME_GROUP; group++)
            assert_memory_equal(&table.heads[group], &(time_group){0}, sizeof(time_group));
        time_table_free(&table);
    }
}

static time_record record_number(uint64_t number) {
    static const char text[300] = "a note, and then zeros";
    uint64_t seed = number << 32;
    time_record record = {.is_mention = draw(&seed) % 2, .note = {text, draw(&seed) % 2 * (number % sizeof text)}};
    record.words = TIMED_WEIGHT + draw(&seed) % (ENGINE_MOST_TIMED_WORDS - TIMED_WEIGHT + 1);
    for (size_t i = 0; i < record.words; i++)
        record.event[i] = draw(&seed) % 4 ? draw_any_width(&seed) : engine_weight_to_word(1);
    return record;
}

static void a_history_gives_back_every_field_and_link(void **state) {
    (void)state;
    enum { RECORDS = 60000, VERTICES = 1000 };
    time_history history = {0};
    uint64_t last[VERTICES] = {0}, *places = base_alloc(RECORDS, sizeof *places), count = 0;
    for (uint64_t i = 0; i < RECORDS; i++) {
        time_record given = record_number(i);
        time_history_add(&history, &last[i % VERTICES], given.event, given.words, given.is_mention, given.note);
        places[i] = last[i % VERTICES];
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
    const struct CMUnitTest tests[] = {cmocka_unit_test(an_timer_queue_gives_each_record_once_and_when_it_is_due),
                                       cmocka_unit_test(a_table_holds_what_was_put_and_not_erased),
                                       cmocka_unit_test(a_history_gives_back_every_field_and_link)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
