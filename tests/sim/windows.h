/* One-sided access at its least kind. A get needs its target to make progress, and most are torn: some of their words
 * are read on one visit, and the rest on another. A breach of net/window.h's rules aborts. */
#ifndef SIM_WINDOWS_H
#define SIM_WINDOWS_H

#include "net/window.h"

typedef struct {
    BASE_VECTOR(net_window *) windows;
    BASE_VECTOR(net_view *) views;
    /* The rules bind only processes that are connected to each other. */
    bool (*are_joined)(void *context, uint32_t one, uint32_t other);
    void *context;
} sim_windows;

typedef struct sim_get sim_get;

void sim_windows_free(sim_windows *all);

net_window *sim_window_map(sim_windows *all, uint32_t owner, size_t words);
void sim_window_unmap(const sim_windows *all, net_window *window);
net_view *sim_view_open(sim_windows *all, uint32_t reader, const uint64_t *card, bool direct);
void sim_view_shut(net_view *view);

sim_get *sim_get_start(net_view *view, size_t offset, net_get *get, uint64_t random);
uint32_t sim_get_next_rank(const sim_get *get);
/* On that rank. False if the get has finished. */
bool sim_get_visit(sim_get *get);
/* Makes it fail once it is back at its reader. False if it is there already. */
bool sim_get_turn_back(sim_get *get);
void sim_get_finish(sim_get *get);

#endif
