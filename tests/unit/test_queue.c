#include "unit.h"

#include "engine/core/queue.h"

enum { SLOTS = 20000, MOST = 50 };

static void nothing_leaves_before_a_better_entry_and_equals_keep_their_order(void **state) {
    (void)state;
    const uint64_t spreads[] = {1, 3, 1000, UINT64_MAX};
    for (size_t round = 0; round < 2 * BASE_COUNT(spreads); round++) {
        static uint64_t priorities[SLOTS];
        static bool waits[SLOTS];
        engine_queue queue = {0};
        uint64_t random = round;
        for (graph_slot added = 0; added < SLOTS || queue.count;) {
            for (size_t burst = base_random(&random) % (added ? 40 : 3000) + 1; burst && added < SLOTS;
                 burst--, added++) {
                uint64_t priority = base_random(&random) % spreads[round / 2];
                engine_queue_add(&queue, priorities[added] = round % 2 ? ~priority : priority, added);
                waits[added] = true;
            }
            graph_slot taken[MOST], last = 0;
            size_t count = engine_queue_take(&queue, taken, MOST);
            assert_in_range(count, 1, MOST);
            for (size_t i = 0; i < count; i++) {
                assert_true(waits[taken[i]]);
                waits[taken[i]] = false;
                if (i == 0 || priorities[taken[i]] >= priorities[last]) last = taken[i];
            }
            size_t overtaken = 0;
            for (graph_slot slot = 0; slot < added; slot++)
                overtaken += waits[slot] && (priorities[slot] < priorities[last] ||
                                             (priorities[slot] == priorities[last] && slot < last));
            assert_int_equal(overtaken, 0);
        }
        engine_queue_free(&queue);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_leaves_before_a_better_entry_and_equals_keep_their_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
