#ifndef ENGINE_SOLVERS_TASKS_SORT_H
#define ENGINE_SOLVERS_TASKS_SORT_H

#include <remo/algorithm.h>

#include "base/memory.h"

typedef BASE_VECTOR(remo_vertex) tasks_list;

/* Working memory; starts as {0}. */
typedef struct {
    tasks_list copy;
    BASE_VECTOR(uint32_t) starts;
} tasks_sorter;

void tasks_sort(tasks_sorter *sorter, remo_vertex *vertices, size_t count);
void tasks_sorter_free(tasks_sorter *sorter);

static inline remo_vertex_set tasks_list_set(const tasks_list *list) {
    return (remo_vertex_set){list->items, list->count};
}

#endif
