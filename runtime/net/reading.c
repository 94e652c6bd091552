#include "net/reading.h"

#include "net/tuning.h"

typedef struct net_reading {
    struct net_reading *next;
    net_get *get;
    uint64_t serial, window;
    size_t offset, asked, answered; /* in words */
    bool refused;
} net_reading;

/* A request. Its answer repeats it, followed by the words unless the window has gone. */
typedef struct {
    uint64_t serial, window, offset, count;
} piece;

enum { PIECE_HEAD_WORDS = sizeof(piece) / sizeof(uint64_t) };

static void ask(net_port *net, net_link *link) {
    for (net_reading *reading; (reading = link->unasked_reading) && link->awaited_words < NET_AWAITED_WORDS;) {
        size_t count = BASE_MIN(reading->get->count - reading->asked, NET_PIECE_WORDS);
        piece wanted = {reading->serial, reading->window, reading->offset + reading->asked, count};
        net_message *request = net_signal_new(net, NET_SIGNAL_READ, PIECE_HEAD_WORDS);
        memcpy(request->words, &wanted, sizeof wanted);
        net_signal_send(net, link, request);
        link->awaited_words += count;
        reading->asked += count;
        if (reading->asked == reading->get->count) link->unasked_reading = reading->next;
    }
}

void net_reading_begin(net_port *net, const net_view *view, size_t offset, net_get *get) {
    if (view->words) {
        memcpy(get->words, view->words + offset, get->count * sizeof *get->words);
        net_get_finish(get);
        return;
    }
    net_link *link = view->link;
    net_reading *reading = base_alloc(1, sizeof *reading);
    *reading = (net_reading){.get = get, .serial = net->peers->readings++, .window = view->address, .offset = offset};
    *(link->first_reading ? &link->last_reading->next : &link->first_reading) = reading;
    link->last_reading = reading;
    if (!link->unasked_reading) link->unasked_reading = reading;
    ask(net, link);
}

void net_reading_serve(net_port *net, const net_link *link, const net_message *request) {
    piece wanted;
    memcpy(&wanted, request->words, sizeof wanted);
    const net_window *window = net->transport->windows->find(net->transport, wanted.window);
    bool inside = window && wanted.offset <= window->count && wanted.count <= window->count - wanted.offset;
    net_message *answer = net_signal_new(net, NET_SIGNAL_WORDS, PIECE_HEAD_WORDS + (inside ? wanted.count : 0));
    memcpy(answer->words, &wanted, sizeof wanted);
    if (inside)
        memcpy(answer->words + PIECE_HEAD_WORDS, window->words + wanted.offset, wanted.count * sizeof(uint64_t));
    net_signal_send(net, link, answer);
}

static void end(net_link *link, net_reading *before, net_reading *reading) {
    *(before ? &before->next : &link->first_reading) = reading->next;
    if (link->last_reading == reading) link->last_reading = before;
    if (reading->refused)
        net_get_fail(reading->get);
    else
        net_get_finish(reading->get);
    free(reading);
}

void net_reading_take(net_port *net, net_link *link, const net_message *answer) {
    piece got;
    memcpy(&got, answer->words, sizeof got);
    net_reading *before = NULL, *reading = link->first_reading;
    for (; reading && reading->serial != got.serial; reading = reading->next) before = reading;
    if (!reading) return;
    if (answer->length == PIECE_HEAD_WORDS + got.count)
        memcpy(reading->get->words + (got.offset - reading->offset), answer->words + PIECE_HEAD_WORDS,
               got.count * sizeof(uint64_t));
    else
        reading->refused = true;
    link->awaited_words -= got.count;
    reading->answered += got.count;
    if (reading->answered == reading->get->count) end(link, before, reading);
    ask(net, link);
}

void net_readings_fail(net_link *link) {
    link->unasked_reading = NULL;
    while (link->first_reading) {
        link->first_reading->refused = true;
        end(link, NULL, link->first_reading);
    }
}
