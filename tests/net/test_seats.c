/* The ports of an elastic job, over a transport that holds every message until the test delivers it, last first. */
#include "unit.h"

#include "net/link.h"
#include "net/quiet.h"
#include "net/tuning.h"
#include "net/window.h"

enum { PROCESSES = 4, SEATS = 64, SECOND = 1000000000, BODY_BYTES = 8000, WINDOW_WORDS = 100000 };

typedef struct {
    net_link base;
    struct process *to;
} test_link;

typedef struct {
    struct process *to;
    net_message *message;
} held_message;

typedef struct process {
    net_transport transport;
    net_port *port;
    uint64_t now;
    BASE_VECTOR(held_message) held;
    net_window window; /* mapped while it has words */
} process;

static remo_status own_address(net_transport *transport, base_bytes *address, base_error *error) {
    (void)error;
    base_bytes_add(address, &transport, sizeof transport);
    return REMO_OK;
}

static net_link *open_link(net_transport *transport, base_text address) {
    (void)transport;
    test_link *link = base_alloc(1, sizeof *link);
    memcpy(&link->to, address.bytes, sizeof link->to);
    return &link->base;
}

static void close_link(net_transport *transport, net_link *link) {
    (void)transport;
    free(link);
}

static net_view *open_view(net_transport *transport, uint32_t peer, const uint64_t *card) {
    (void)transport, (void)peer, (void)card;
    net_view *view = base_alloc(1, sizeof *view);
    view->needs_owner = true;
    return view;
}

static void shut_view(net_transport *transport, net_view *view) {
    (void)transport;
    free(view);
}

static const net_window *find_window(net_transport *transport, uint64_t address) {
    (void)address;
    const net_window *window = &((process *)transport)->window;
    return window->words ? window : NULL;
}

static void hold(net_transport *transport, uint32_t peer, net_message *message) {
    BASE_PUSH(((process *)transport)->held, (held_message){((test_link *)transport->links[peer])->to, message});
}

static bool no_progress(net_transport *transport) {
    (void)transport;
    return false;
}

static void no_sleep(net_transport *transport, const int *descriptors, size_t count, uint64_t nanoseconds) {
    (void)transport, (void)descriptors, (void)count, (void)nanoseconds;
}

static uint64_t own_time(net_transport *transport) { return ((process *)transport)->now; }

static void drop_held(net_transport *transport) {
    process *self = (process *)transport;
    while (self->held.count) net_message_free(self->held.items[--self->held.count].message);
    free(self->held.items);
}

static void deliver_last(process *from) {
    held_message held = from->held.items[--from->held.count];
    net_arrive_from(held.to->port, from->transport.identity, (char *)held.message + offsetof(net_message, header),
                    net_message_wire_bytes(held.message));
    net_message_free(held.message);
    net_progress(held.to->port);
}

static void deliver(process *from) {
    while (from->held.count) deliver_last(from);
}

static void converse(process *one, process *other) {
    while (one->held.count || other->held.count) deliver(one), deliver(other);
}

static bool connect_to(process *self, process *other) {
    base_bytes card = {0};
    base_error error;
    assert_int_equal(net_card(other->port, NET_NO_SEAT, &card, &error), REMO_OK);
    bool connected = net_connect(self->port, other->port->rank, (base_text){card.items, card.count});
    free(card.items);
    return connected;
}

static void join(process *one, process *other) { assert_true(connect_to(one, other) && connect_to(other, one)); }

/* In seats 0, 5, 9, and 5 again. */
static int start(void **state) {
    static const net_link_calls link_calls = {own_address, open_link, close_link, 0};
    static const net_window_calls window_calls = {.open = open_view, .shut = shut_view, .find = find_window};
    process *all = *state = base_alloc(PROCESSES, sizeof *all);
    for (size_t i = 0; i < PROCESSES; i++) {
        all[i].transport = (net_transport){.rank = NET_NO_SEAT,
                                           .batch_bytes = NET_LARGEST_BATCH_BYTES,
                                           .windows = &window_calls,
                                           .link_calls = &link_calls,
                                           .identity = 100 + i,
                                           .send = hold,
                                           .progress = no_progress,
                                           .sleep = no_sleep,
                                           .nanoseconds = own_time,
                                           .close = drop_held};
        all[i].port = net_create(&all[i].transport);
        net_take_seat(all[i].port, (const uint32_t[]){0, 5, 9, 5}[i], SEATS);
    }
    return 0;
}

static int stop(void **state) {
    process *all = *state;
    for (size_t i = 0; i < PROCESSES; i++) net_destroy(all[i].port);
    free(all);
    return 0;
}

static void send_numbered(process *from, const process *to, uint64_t first, uint64_t count) {
    static const char body[BODY_BYTES];
    for (uint64_t i = 0; i < count; i++) net_post(from->port, NET_WORK, to->port->rank, first + i, body, sizeof body);
}

/* Until nothing moves. Returns the number after the last. */
static uint64_t drain(process *from, process *to, uint64_t next) {
    do {
        deliver(from);
        for (net_message *message; (message = net_receive(to->port, NET_WORK)); net_release(to->port, message))
            assert_int_equal(message->header.stamp, next++);
        deliver(to);
    } while (from->held.count);
    return next;
}

static void members_may_have_holes(void **state) {
    net_port *net = ((process *)*state)->port;
    net_set_members(net, (const uint32_t[]){0, 5, 9}, 3);
    uint32_t digits = 1;
    NET_EACH_MEMBER(peer, net) digits = 10 * digits + peer;
    assert_int_equal(digits, 1059);
    for (uint32_t seat = 0; seat < SEATS; seat++) {
        assert_int_equal(net_is_member(net, seat), seat == 0 || seat == 5 || seat == 9);
        assert_int_equal(net_is_connected(net, seat), seat == 0);
    }
}

static void early_messages_are_kept_and_credited(void **state) {
    process *first = *state, *newcomer = first + 1;
    assert_true(connect_to(newcomer, first));
    send_numbered(newcomer, first, 0, 1000);
    assert_int_equal(drain(newcomer, first, 0), 0);
    assert_true(connect_to(first, newcomer));
    assert_int_equal(drain(newcomer, first, 0), 1000);
    assert_true(connect_to(first, newcomer)); /* again, which resets nothing */
    send_numbered(newcomer, first, 1000, 1);
    assert_int_equal(drain(newcomer, first, 1000), 1001);
}

static void credit_flows_while_two_sides_count_members_differently(void **state) {
    process *sender = *state, *receiver = sender + 1;
    uint32_t everyone[SEATS];
    for (uint32_t seat = 0; seat < SEATS; seat++) everyone[seat] = seat;
    join(sender, receiver);
    /* These leave the receiver owing more than the whole window that follows. */
    send_numbered(sender, receiver, 0, 50);
    assert_int_equal(drain(sender, receiver, 0), 50);
    net_set_members(sender->port, everyone, SEATS);
    send_numbered(sender, receiver, 50, 500);
    assert_int_equal(drain(sender, receiver, 50), 550);
    send_numbered(sender, receiver, 550, 500);
    assert_in_range(sender->held.count, 1, NET_OTHER_WINDOW_BYTES / SEATS / BODY_BYTES + 1);
}

static void a_reused_seat_starts_afresh(void **state) {
    process *first = *state, *former = first + 1, *successor = first + 3;
    join(first, former);
    send_numbered(former, first, 7000, 200);
    deliver(former);
    net_queue still_held = {0};
    for (int i = 0; i < 150; i++) net_queue_push(&still_held, net_receive(first->port, NET_WORK));
    send_numbered(former, first, 7200, 5);
    assert_true(connect_to(successor, first));
    send_numbered(successor, first, 0, 3);
    deliver(successor);

    net_disconnect(first->port, 5);
    assert_false(connect_to(first, former));
    assert_true(connect_to(first, successor));
    deliver(former);
    for (net_message *message; (message = net_queue_pop(&still_held));) net_release(first->port, message);
    deliver(first);
    send_numbered(successor, first, 3, 997);
    assert_int_equal(drain(successor, first, 0), 1000);
}

static void a_close_waits_for_the_messages_that_it_overtook(void **state) {
    process *first = *state, *leaver = first + 1;
    uint32_t seat;
    join(first, leaver);
    send_numbered(leaver, first, 0, 1000);
    assert_true(net_congested(leaver->port, NET_WORK));
    net_disconnect(leaver->port, 0);
    assert_false(net_congested(leaver->port, NET_WORK));
    send_numbered(leaver, first, 1000, 1);
    while (leaver->held.count > 1) deliver_last(leaver);
    assert_int_equal(first->held.count, 0);
    assert_int_equal(drain(leaver, first, 0), 1000);

    net_link_break(&first->transport, first->transport.links[5]);
    net_progress(first->port);
    assert_false(net_next_lost(first->port, &seat));
}

static void a_death_is_told_once_and_ends_congestion(void **state) {
    process *first = *state;
    uint32_t seat = 0;
    join(first, first + 1);
    send_numbered(first, first + 1, 0, 1000);
    net_link_break(&first->transport, first->transport.links[5]);
    net_progress(first->port);
    assert_true(net_next_lost(first->port, &seat));
    assert_int_equal(seat, 5);
    assert_false(net_next_lost(first->port, &seat));
    send_numbered(first, first + 1, 0, 1000);
    assert_true(net_all_sent(first->port) && net_is_connected(first->port, 5));
}

static void pass_time(process *self, uint64_t nanoseconds) {
    self->now += nanoseconds;
    net_sleep(self->port, NULL, 0, 0);
    net_progress(self->port);
}

static void only_a_silent_peer_is_blamed(void **state) {
    process *first = *state, *lively = first + 1, *silent = first + 2;
    uint32_t seat = 0;
    join(first, lively);
    join(first, silent);
    net_set_peer_timeout(first->port, SECOND);
    pass_time(first, 0);
    pass_time(first, UINT64_C(3600) * SECOND); /* this rank was stopped */
    for (int step = 1; step <= 100; step++) {
        pass_time(first, SECOND / 8);
        converse(first, lively);
        assert_int_equal(net_next_lost(first->port, &seat), step == 7);
    }
    assert_int_equal(seat, 9);
}

static void gets_finish_whatever_becomes_of_their_owner(void **state) {
    process *reader = *state, *owner = reader + 1;
    static uint64_t words[WINDOW_WORDS];
    for (size_t i = 0; i < WINDOW_WORDS; i++) words[i] = 1 + i;
    owner->window = (net_window){.words = words, .count = WINDOW_WORDS};
    join(reader, owner);
    net_view *view = net_view_open(reader->port, 5, NULL);
    net_get *gets[5] = {net_view_get(reader->port, view, 3, WINDOW_WORDS - 3), net_view_get(reader->port, view, 9, 1)};
    converse(reader, owner);
    assert_memory_equal(gets[0]->words, words + 3, sizeof words - 3 * sizeof *words);
    assert_int_equal(gets[1]->words[0], 10);

    owner->window.words = NULL;
    gets[2] = net_view_get(reader->port, view, 0, 1);
    converse(reader, owner);
    assert_true(gets[2]->done);
    gets[3] = net_view_get(reader->port, view, 0, WINDOW_WORDS);
    net_disconnect(reader->port, 5);
    gets[4] = net_view_get(reader->port, view, 0, 1);
    for (size_t i = 0; i < BASE_COUNT(gets); i++) {
        assert_true(gets[i]->done);
        assert_int_equal(gets[i]->failed, i >= 2);
        assert_int_equal(gets[i]->words[0] == 0, i >= 2);
        net_get_free(gets[i]);
    }
    net_view_shut(reader->port, view);
}

static void hear_waves(process *from, net_quiet *quiet) {
    deliver(from);
    for (net_message *message; (message = net_receive(quiet->net, NET_CONTROL)); net_release(quiet->net, message))
        net_quiet_handle(quiet, message);
}

static void a_report_may_come_before_its_parent_has_regrouped(void **state) {
    process *all = *state;
    net_quiet quiets[3];
    net_tally verdict = {0};
    for (size_t i = 0; i < 3; i++) net_quiet_init(&quiets[i], all[i].port, 1);
    /* Were the root to remember these 2, the first wave below would pass for quiet. */
    for (int wave = 0; wave < 2; wave++) assert_true(net_quiet_join(quiets, (net_tally){.sent = 2, .received = 2}));
    assert_true(net_quiet_reached(quiets, &verdict));

    for (size_t i = 0; i < 3; i++) net_set_members(all[i].port, (const uint32_t[]){0, 5, 9}, 3);
    for (size_t i = 1; i < 3; i++) join(all, all + i), net_quiet_regroup(&quiets[i]);
    for (int wave = 0; wave < 2; wave++) {
        for (size_t i = 1; i < 3; i++) {
            assert_true(net_quiet_join(&quiets[i], (net_tally){.sent = 1, .needs = i}));
            hear_waves(all + i, quiets);
        }
        if (!wave) net_quiet_regroup(quiets);
        assert_true(net_quiet_join(quiets, (net_tally){.received = 2}));
        for (size_t i = 0; i < 3; i++) {
            hear_waves(all, &quiets[i]);
            assert_int_equal(net_quiet_reached(&quiets[i], &verdict), wave == 1);
        }
    }
    assert_int_equal(verdict.needs, 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(members_may_have_holes, start, stop),
        cmocka_unit_test_setup_teardown(early_messages_are_kept_and_credited, start, stop),
        cmocka_unit_test_setup_teardown(credit_flows_while_two_sides_count_members_differently, start, stop),
        cmocka_unit_test_setup_teardown(a_reused_seat_starts_afresh, start, stop),
        cmocka_unit_test_setup_teardown(a_close_waits_for_the_messages_that_it_overtook, start, stop),
        cmocka_unit_test_setup_teardown(a_death_is_told_once_and_ends_congestion, start, stop),
        cmocka_unit_test_setup_teardown(only_a_silent_peer_is_blamed, start, stop),
        cmocka_unit_test_setup_teardown(gets_finish_whatever_becomes_of_their_owner, start, stop),
        cmocka_unit_test_setup_teardown(a_report_may_come_before_its_parent_has_regrouped, start, stop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
