#include "sim/windows.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    net_window base;
    uint64_t index; /* its card */
    uint32_t owner;
    size_t views;
    bool unmapped;
} sim_window;

typedef struct {
    net_view base;
    sim_window *window;
    uint32_t reader;
    size_t gets;
    bool shut;
} sim_view;

struct sim_get {
    sim_view *view;
    size_t offset;
    net_get *get;
    uint64_t unread; /* a bit for each word, modulo 64 */
    uint64_t next;   /* those that the next visit reads */
    bool failed;
};

static void require(bool condition, const char *breach) {
    if (condition) return;
    fprintf(stderr, "simulated network: %s\n", breach);
    abort();
}

void sim_windows_free(sim_windows *all) {
    for (size_t i = 0; i < all->views.count; i++) free(all->views.items[i]);
    for (size_t i = 0; i < all->windows.count; i++) {
        free(all->windows.items[i]->words);
        free(all->windows.items[i]);
    }
    free(all->views.items);
    free(all->windows.items);
}

net_window *sim_window_map(sim_windows *all, uint32_t owner, size_t words) {
    sim_window *window = base_alloc(1, sizeof *window);
    uint64_t *rubbish = memset(base_resize(NULL, words, sizeof *rubbish), 0xa5, words * sizeof *rubbish);
    *window = (sim_window){.base = {rubbish, words, &window->index, 1}, .index = all->windows.count, .owner = owner};
    BASE_PUSH(all->windows, &window->base);
    return &window->base;
}

/* Memory that a peer still points to stays, as shared memory does. */
void sim_window_unmap(const sim_windows *all, net_window *window) {
    sim_window *own = (sim_window *)window;
    own->unmapped = true;
    for (size_t i = 0; own->views && i < all->views.count; i++) {
        const sim_view *view = (sim_view *)all->views.items[i];
        require(view->window != own || view->shut || !all->are_joined(all->context, view->reader, own->owner),
                "a window was unmapped while a peer had a view of it");
    }
    if (own->views) return;
    free(window->words);
    window->words = NULL;
}

net_view *sim_view_open(sim_windows *all, uint32_t reader, const uint64_t *card, bool direct) {
    sim_window *window = (sim_window *)all->windows.items[*card];
    require(!window->unmapped || !all->are_joined(all->context, reader, window->owner),
            "a view was opened on a window that had gone");
    sim_view *view = base_alloc(1, sizeof *view);
    *view = (sim_view){.base = {.words = direct ? window->base.words : NULL}, .window = window, .reader = reader};
    window->views++;
    BASE_PUSH(all->views, &view->base);
    return &view->base;
}

void sim_view_shut(net_view *view) {
    require(!((sim_view *)view)->gets, "a view was shut before its gets were done");
    ((sim_view *)view)->window->views--;
    ((sim_view *)view)->shut = true;
}

sim_get *sim_get_start(net_view *view, size_t offset, net_get *get, uint64_t random) {
    sim_get *started = base_alloc(1, sizeof *started);
    *started = (sim_get){(sim_view *)view, offset, get, UINT64_MAX, random % 4 ? random >> 2 : UINT64_MAX, false};
    require(offset + get->count <= started->view->window->base.count, "a get reached past its window");
    started->view->gets++;
    return started;
}

uint32_t sim_get_next_rank(const sim_get *get) { return get->unread ? get->view->window->owner : get->view->reader; }

bool sim_get_turn_back(sim_get *get) {
    if (!get->unread) return false;
    get->unread = 0;
    return get->failed = true;
}

bool sim_get_visit(sim_get *get) {
    if (get->view->window->unmapped && sim_get_turn_back(get)) return true;
    if (!get->unread) {
        sim_get_finish(get);
        return false;
    }
    for (size_t i = 0; i < get->get->count; i++)
        if (get->next >> i % 64 & 1) get->get->words[i] = get->view->window->base.words[get->offset + i];
    get->next = get->unread ^= get->next;
    return true;
}

void sim_get_finish(sim_get *get) {
    get->view->gets--;
    (get->failed ? net_get_fail : net_get_finish)(get->get);
    free(get);
}
