#include "net/window.h"

#include "net/served_get.h"
#include "net/tuning.h"

/* A rank alone has no readers, and needs no transport for its windows. */
net_window *net_window_map(net_port *net, size_t words) {
    if (net->seats > 1 && net->transport->windows) return net->transport->windows->map(net->transport, words);
    net_window *window = base_alloc(1, sizeof *window);
    *window = (net_window){.words = base_region_grow(NULL, 0, words * sizeof(uint64_t)), .count = words};
    return window;
}

net_window *net_window_map_growable(net_port *net, size_t words, size_t spare) {
    if (net->transport->pins_windows) spare = BASE_MIN(spare, words / NET_WORDS_PER_PINNED_SPARE);
    return net_window_map(net, words + spare);
}

void net_window_unmap(net_port *net, net_window *window) {
    if (window->card_words) {
        net->transport->windows->unmap(net->transport, window);
        return;
    }
    base_region_free(window->words, window->count * sizeof(uint64_t));
    free(window);
}

void net_window_abandon(net_port *net, net_window *window) {
    if (!window->card_words) net_window_unmap(net, window);
}

net_view *net_view_open(net_port *net, uint32_t peer, const uint64_t *card) {
    net_view *view = net->transport->windows->open(net->transport, peer, card);
    if (net->peers && (view->link = net->transport->links[peer])) view->link->views++;
    return view;
}

void net_view_shut(net_port *net, net_view *view) {
    if (view->link) view->link->views--;
    net->transport->windows->shut(net->transport, view);
}

static bool is_cut_off(const net_link *link) { return !link || link->detached || link->send_shut || link->broken; }

net_get *net_view_get(net_port *net, net_view *view, size_t offset, size_t count) {
    net_get *get = base_resize(NULL, 1, sizeof *get + count * sizeof *get->words);
    *get = (net_get){.count = count};
    if (net->peers && is_cut_off(view->link))
        net_get_fail(get);
    else if (view->needs_owner)
        net_served_get_begin(net, view, offset, get);
    else
        net->transport->windows->get(net->transport, view, offset, get);
    return get;
}

void net_get_free(net_get *get) {
    if (get && !get->done)
        get->abandoned = true;
    else
        free(get);
}

void net_get_finish(net_get *get) {
    if (get->abandoned)
        free(get);
    else
        get->done = true;
}

void net_get_fail(net_get *get) {
    memset(get->words, 0, get->count * sizeof *get->words);
    get->failed = true;
    net_get_finish(get);
}
