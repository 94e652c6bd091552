/* Two ports, over a transport that holds every message until the test delivers it. */
#include "unit.h"

#include "net/outbox.h"
#include "net/quiet.h"

enum { WINDOW_BYTES = 1000, BATCH_BYTES = 256 };

typedef struct end {
    net_transport transport;
    struct end *other;
    net_port *port;
    uint64_t released[2 * NET_LANES];
    BASE_VECTOR(net_message *) held;
} end;

static void hold(net_transport *transport, uint32_t peer, net_message *message) {
    (void)peer;
    BASE_PUSH(((end *)transport)->held, message);
}

static void credit(net_transport *transport, uint32_t peer, net_lane lane, uint64_t bytes) {
    (void)peer;
    ((end *)transport)->other->released[transport->rank * NET_LANES + lane] += bytes;
}

static bool no_progress(net_transport *transport) {
    (void)transport;
    return false;
}

static void deliver_in_reverse(end *from) {
    while (from->held.count) {
        net_message *message = from->held.items[--from->held.count];
        net_arrive(from->other->port, (char *)message + offsetof(net_message, header), net_message_wire_bytes(message));
        net_message_free(message);
    }
}

static void drop_held(net_transport *transport) {
    end *self = (end *)transport;
    while (self->held.count) net_message_free(self->held.items[--self->held.count]);
    free(self->held.items);
}

static int connect_pair(void **state) {
    end *ends = *state = base_alloc(2, sizeof *ends);
    for (uint32_t rank = 0; rank < 2; rank++) {
        ends[rank].other = &ends[!rank];
        ends[rank].transport = (net_transport){.rank = rank,
                                               .ranks = 2,
                                               .batch_bytes = BATCH_BYTES,
                                               .window_bytes = WINDOW_BYTES,
                                               .released = ends[rank].released,
                                               .send = hold,
                                               .credit = credit,
                                               .progress = no_progress,
                                               .close = drop_held};
        ends[rank].port = net_create(&ends[rank].transport);
    }
    return 0;
}

static int part(void **state) {
    end *ends = *state;
    net_destroy(ends[0].port);
    net_destroy(ends[1].port);
    free(ends);
    return 0;
}

static void records_arrive_in_order_however_batches_travel(void **state) {
    end *ends = *state;
    enum { RECORDS = 500, OVERSIZED = 77 };
    net_outbox outbox;
    net_outbox_init(&outbox, ends[0].port, NET_WORK);
    for (uint64_t i = 0; i < RECORDS; i++) {
        uint32_t words = i == OVERSIZED ? BATCH_BYTES : 1 + i / 7 % 3;
        uint64_t *record = net_outbox_add(&outbox, 1, words, words);
        for (uint32_t word = 0; word < words; word++) record[word] = i;
    }
    net_outbox_flush(&outbox);
    uint64_t next = 0;
    for (int round = 0; round < RECORDS; round++) {
        deliver_in_reverse(&ends[0]);
        for (net_message *batch; (batch = net_receive(ends[1].port, NET_WORK)); net_release(ends[1].port, batch)) {
            net_run run;
            for (size_t offset = 0; net_run_next(batch, &offset, &run);)
                for (size_t at = 0; at < run.length; at += run.tag)
                    assert_int_equal(run.words[at + run.tag - 1], next++);
        }
        net_progress(ends[0].port);
    }
    assert_int_equal(next, RECORDS);
    assert_true(net_all_sent(ends[0].port));
    net_outbox_free(&outbox);
}

static void a_receiver_that_holds_back_stops_one_lane_only(void **state) {
    end *ends = *state;
    char bytes[200] = {0};
    for (int i = 0; i < 50; i++) net_post(ends[0].port, NET_STREAM, 1, 0, bytes, sizeof bytes);
    size_t in_flight = ends[0].held.count;
    assert_in_range(in_flight, 1, WINDOW_BYTES / sizeof bytes);
    assert_true(net_congested(ends[0].port, NET_STREAM));
    assert_false(net_congested(ends[0].port, NET_WORK));

    deliver_in_reverse(&ends[0]);
    net_progress(ends[0].port);
    assert_int_equal(ends[0].held.count, 0);
    for (net_message *message; (message = net_receive(ends[1].port, NET_STREAM));) net_release(ends[1].port, message);
    net_progress(ends[0].port);
    assert_int_equal(ends[0].held.count, in_flight);
}

static net_tally tally(uint64_t sent, uint64_t received, uint64_t needs) {
    return (net_tally){.sent = sent, .received = received, .needs = needs};
}

static bool wave(end *ends, net_quiet *quiets, net_tally root, net_tally leaf, net_tally *verdict) {
    const net_tally tallies[] = {root, leaf};
    for (int rank = 1; rank >= 0; rank--) {
        assert_true(net_quiet_join(&quiets[rank], tallies[rank]));
        deliver_in_reverse(&ends[rank]);
        net_message *message = net_receive(ends[!rank].port, NET_CONTROL);
        net_quiet_handle(&quiets[!rank], message);
        net_release(ends[!rank].port, message);
    }
    bool reached = net_quiet_reached(&quiets[0], verdict);
    assert_int_equal(net_quiet_reached(&quiets[1], verdict), reached);
    return reached;
}

static void one_wave_that_adds_up_is_not_enough(void **state) {
    end *ends = *state;
    net_quiet quiets[2];
    net_tally verdict = {0};
    for (int rank = 0; rank < 2; rank++) net_quiet_init(&quiets[rank], ends[rank].port, 1);
    /* The leaf counted early; then a batch woke it, and its answer was received while another is still to come. */
    assert_false(wave(ends, quiets, tally(1, 1, 0), tally(0, 0, 0), &verdict));
    assert_false(wave(ends, quiets, tally(1, 1, 0), tally(2, 1, 0), &verdict));
    assert_true(wave(ends, quiets, tally(1, 2, 1), tally(2, 1, 4), &verdict));
    assert_int_equal(verdict.needs, 5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(records_arrive_in_order_however_batches_travel, connect_pair, part),
        cmocka_unit_test_setup_teardown(a_receiver_that_holds_back_stops_one_lane_only, connect_pair, part),
        cmocka_unit_test_setup_teardown(one_wave_that_adds_up_is_not_enough, connect_pair, part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
