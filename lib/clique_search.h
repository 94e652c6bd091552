/* The first, in scrambled order, of the largest cliques among some vertices. The same input takes the same steps. */
#ifndef LIB_CLIQUE_SEARCH_H
#define LIB_CLIQUE_SEARCH_H

#include <remo/task.h>

typedef enum { CLIQUE_FOUND, CLIQUE_OVER_BUDGET, CLIQUE_TOO_LONG } clique_outcome;

typedef struct {
    size_t at_least, at_most; /* smaller cliques are of no interest, and a larger one ends the search */
    uint64_t budget;          /* steps left, which a search uses up */

    size_t count;         /* 0 if there is none of interest */
    remo_vertex *members; /* rising; room for at_most */
} clique_query;

/* edges[i] are those of vertices.members[i]. */
clique_outcome lib_clique_search(remo_task *task, remo_vertex_set vertices, const remo_task_edges *edges,
                                 clique_query *query);

#endif
