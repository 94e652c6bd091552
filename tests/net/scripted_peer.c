/* net_scripted_peer SOCKET first|newcomer: one process of an elastic job, with no engine. It takes an order a line from
 * the test's socket and answers each with a line of JSON. Meanwhile it checks all that it receives or gets. */
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/hash.h"
#include "net/start.h"
#include "net/window.h"

enum { SEATS = 8, WINDOW_WORDS = 300000, SLEEP_NANOSECONDS = 100000000 };

typedef struct {
    uint64_t sent, heard, losses, gets, failed_gets;
    bool flooded, read;
    net_view *view;
    net_get *get;
} peer_state;

typedef struct {
    net_port *net;
    peer_state peers[SEATS];
    bool leaving;
} scripted_peer;

static void require(bool condition, const char *breach) {
    if (condition) return;
    fprintf(stderr, "scripted peer: %s\n", breach);
    _exit(1);
}

/* From UCX's shortest protocol, through a whole batch, to several fragments. */
static size_t words_of(uint64_t number) { return (const size_t[]){1, 40, 1019, 1019, 12000}[number % 5]; }

static void send_next(scripted_peer *self, uint32_t seat) {
    uint64_t number = self->peers[seat].sent++;
    net_message *message = net_message_new(&self->net->pool, words_of(number));
    message->header.stamp = number;
    for (size_t i = 0; i < message->length; i++) message->words[i] = number + i;
    net_send(self->net, NET_WORK, seat, message);
}

static bool receive(scripted_peer *self) {
    bool any = false;
    for (net_message *message; (message = net_receive(self->net, NET_WORK)); any = true) {
        uint64_t number = self->peers[message->header.source].heard++;
        require(message->header.stamp == number && message->length == words_of(number), "a message is out of turn");
        for (size_t i = 0; i < message->length; i++) require(message->words[i] == number + i, "a message is damaged");
        net_release(self->net, message);
    }
    return any;
}

static bool keep_reading(scripted_peer *self, peer_state *peer) {
    if (peer->get && !peer->get->done) return false;
    if (peer->get) {
        for (size_t i = 0; i < peer->get->count; i++)
            require(peer->get->words[i] == (peer->get->failed ? 0 : base_mix(1 + i)), "a get is damaged");
        peer->gets += !peer->get->failed;
        peer->failed_gets += peer->get->failed;
        peer->read &= !peer->get->failed;
        net_get_free(peer->get);
    }
    peer->get = peer->read ? net_view_get(self->net, peer->view, 1, WINDOW_WORDS - 1) : NULL;
    return peer->read;
}

static bool step(scripted_peer *self) {
    bool moved = net_progress(self->net);
    require(!self->net->transport->error.status, self->net->transport->error.message);
    moved |= receive(self);
    for (uint32_t seat; net_next_lost(self->net, &seat);) self->peers[seat].losses++;
    for (uint32_t seat = 0; seat < SEATS; seat++) {
        peer_state *peer = &self->peers[seat];
        peer->flooded &= !peer->losses;
        moved |= keep_reading(self, peer);
        if (!peer->flooded || net_congested(self->net, NET_WORK)) continue;
        send_next(self, seat);
        moved = true;
    }
    return moved;
}

static void answer_hex(base_bytes *answer, const void *bytes, size_t length) {
    base_bytes_printf(answer, "\"");
    for (size_t i = 0; i < length; i++) base_bytes_printf(answer, "%02x", ((const unsigned char *)bytes)[i]);
    base_bytes_printf(answer, "\"");
}

static void answer_card(scripted_peer *self, uint32_t seat, base_bytes *answer) {
    base_bytes card = {0};
    base_error error;
    require(!net_card(self->net, seat, &card, &error), error.message);
    answer_hex(answer, card.items, card.count);
    free(card.items);
}

static void answer_window(scripted_peer *self, base_bytes *answer) {
    net_window *window = net_window_map(self->net, WINDOW_WORDS);
    for (size_t i = 0; i < window->count; i++) window->words[i] = base_mix(i);
    answer_hex(answer, window->card, window->card_words * sizeof *window->card);
    net_window_abandon(self->net, window);
}

static void answer_state(const scripted_peer *self, const peer_state *peer, base_bytes *answer) {
    require(!peer->view || !peer->view->words || peer->view->words[7] == base_mix(7), "a pointer leads astray");
    base_bytes_printf(answer,
                      "{\"heard\": %" PRIu64 ", \"losses\": %" PRIu64 ", \"gets\": %" PRIu64
                      ", \"failed_gets\": %" PRIu64 ", \"pointer\": %d, \"congested\": %d, \"all_sent\": %d}",
                      peer->heard, peer->losses, peer->gets, peer->failed_gets, peer->view && peer->view->words,
                      net_congested(self->net, NET_WORK), net_all_sent(self->net));
}

static base_bytes from_hex(const char *text) {
    base_bytes bytes = {0};
    for (; text[0] && text[1]; text += 2) BASE_PUSH(bytes, (char)strtoul((char[]){text[0], text[1], 0}, NULL, 16));
    return bytes;
}

static void forget(scripted_peer *self, peer_state *peer) {
    net_get_free(peer->get);
    if (peer->view) net_view_shut(self->net, peer->view);
    *peer = (peer_state){0};
}

/* An order is a word, a seat and an argument. */
static void execute(scripted_peer *self, char *line, base_bytes *answer) {
    const char *order = strsep(&line, " ");
    uint32_t seat = (uint32_t)strtoul(strsep(&line, " "), NULL, 10);
    uint64_t number = strtoull(line, NULL, 10);
    base_bytes card = from_hex(line);
    peer_state *peer = &self->peers[seat % SEATS];
    net_port *net = self->net;
    if (!strcmp(order, "card")) answer_card(self, seat, answer);
    if (!strcmp(order, "window")) answer_window(self, answer);
    if (!strcmp(order, "state")) answer_state(self, peer, answer);
    if (!strcmp(order, "sit")) net_take_seat(net, seat, (uint32_t)number);
    if (!strcmp(order, "connect"))
        base_bytes_printf(answer, "%d", net_connect(net, seat, (base_text){card.items, card.count}));
    if (!strcmp(order, "disconnect")) net_disconnect(net, seat);
    if (!strcmp(order, "forget")) forget(self, peer);
    if (!strcmp(order, "timeout")) net_set_peer_timeout(net, number * 1000000);
    if (!strcmp(order, "send") || !strcmp(order, "leave"))
        while (number--) send_next(self, seat);
    if (!strcmp(order, "read")) peer->view = net_view_open(net, seat, (const void *)card.items);
    peer->read |= !strcmp(order, "read");
    peer->flooded |= !strcmp(order, "flood");
    self->leaving = !strcmp(order, "leave");
    if (!answer->count) base_bytes_printf(answer, "null");
    free(card.items);
}

/* The test sends the next order only once it has the answer to the last. */
static bool take_order(scripted_peer *self, int line_to_test, base_bytes *line) {
    enum { MOST_BYTES = 4096 };
    ssize_t length = recv(line_to_test, base_bytes_room(line, MOST_BYTES), MOST_BYTES, MSG_DONTWAIT);
    require(length != 0, "the test has gone");
    if (length < 0) return false;
    line->count += (size_t)length;
    if (line->items[line->count - 1] != '\n') return true;
    line->items[line->count - 1] = 0;
    base_bytes answer = {0};
    execute(self, line->items, &answer);
    dprintf(line_to_test, "%s\n", answer.items);
    free(answer.items);
    if (!strcmp(line->items, "freeze")) raise(SIGSTOP);
    line->count = 0;
    return true;
}

int main(int argc, char **argv) {
    require(argc == 3, "usage: net_scripted_peer SOCKET first|newcomer");
    scripted_peer self = {0};
    base_error error;
    require(!(strcmp(argv[2], "first") ? net_start_newcomer(&self.net, &error)
                                       : net_start(&self.net, NET_ELASTIC, &(bool){0}, &error)),
            error.message);

    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", argv[1]);
    int line_to_test = socket(AF_UNIX, SOCK_STREAM, 0);
    require(connect(line_to_test, (struct sockaddr *)&address, sizeof address) == 0, "cannot reach the test");
    dprintf(line_to_test, "[%u, %u, %d]\n", self.net->rank, self.net->seats, (int)getpid());

    base_bytes line = {0};
    while (!self.leaving) {
        bool moved = step(&self);
        if (!take_order(&self, line_to_test, &line) && !moved) net_sleep(self.net, &line_to_test, 1, SLEEP_NANOSECONDS);
    }
    for (uint32_t seat = 0; seat < SEATS; seat++) net_get_free(self.peers[seat].get);
    net_destroy(self.net);
    free(line.items);
    return 0;
}
