#include "net/served_get.h"

#include "net/tuning.h"

typedef struct net_served_get {
    struct net_served_get *next;
    net_get *get;
    uint64_t serial, window;
    size_t offset, asked, answered; /* in words */
    bool refused;
} net_served_get;

/* A request. Its answer repeats it, followed by the words unless the window has gone. */
typedef struct {
    uint64_t serial, window, offset, count;
} piece;

enum { PIECE_HEAD_WORDS = sizeof(piece) / sizeof(uint64_t) };

static void ask(net_port *net, net_link *link) {
    for (net_served_get *served; (served = link->unasked_get) && link->awaited_words < NET_AWAITED_WORDS;) {
        size_t count = BASE_MIN(served->get->count - served->asked, NET_PIECE_WORDS);
        piece wanted = {served->serial, served->window, served->offset + served->asked, count};
        net_message *request = net_signal_new(net, NET_SIGNAL_READ, PIECE_HEAD_WORDS);
        memcpy(request->words, &wanted, sizeof wanted);
        net_signal_send(net, link, request);
        link->awaited_words += count;
        served->asked += count;
        if (served->asked == served->get->count) link->unasked_get = served->next;
    }
}

void net_served_get_begin(net_port *net, const net_view *view, size_t offset, net_get *get) {
    net_link *link = view->link;
    net_served_get *served = base_alloc(1, sizeof *served);
    *served =
        (net_served_get){.get = get, .serial = net->peers->served_gets++, .window = view->address, .offset = offset};
    *(link->first_get ? &link->last_get->next : &link->first_get) = served;
    link->last_get = served;
    if (!link->unasked_get) link->unasked_get = served;
    ask(net, link);
}

void net_served_get_serve(net_port *net, const net_link *link, const net_message *request) {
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

static void end(net_link *link, net_served_get *before, net_served_get *served) {
    *(before ? &before->next : &link->first_get) = served->next;
    if (link->last_get == served) link->last_get = before;
    if (served->refused)
        net_get_fail(served->get);
    else
        net_get_finish(served->get);
    free(served);
}

void net_served_get_take(net_port *net, net_link *link, const net_message *answer) {
    piece got;
    memcpy(&got, answer->words, sizeof got);
    net_served_get *before = NULL, *served = link->first_get;
    for (; served && served->serial != got.serial; served = served->next) before = served;
    if (!served) return;
    if (answer->length == PIECE_HEAD_WORDS + got.count)
        memcpy(served->get->words + (got.offset - served->offset), answer->words + PIECE_HEAD_WORDS,
               got.count * sizeof(uint64_t));
    else
        served->refused = true;
    link->awaited_words -= got.count;
    served->answered += got.count;
    if (served->answered == served->get->count) end(link, before, served);
    ask(net, link);
}

void net_served_gets_fail(net_link *link) {
    link->unasked_get = NULL;
    while (link->first_get) {
        link->first_get->refused = true;
        end(link, NULL, link->first_get);
    }
}
