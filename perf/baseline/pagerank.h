/* PageRank by plain power iteration, with the rank of dead ends spread evenly. */
#ifndef PERF_BASELINE_PAGERANK_H
#define PERF_BASELINE_PAGERANK_H

#include "perf/baseline/solve.h"

/* The ranks of the present vertices sum to 1, and their L1 error is within the tolerance. */
void baseline_pagerank(const baseline_csr *csr, baseline_question asked, baseline_value *ranks);

#endif
