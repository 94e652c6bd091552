#include "perf/baseline/pagerank.h"

#include <math.h>

static const double DAMPING = 0.85;

/* Fills in what each vertex sends along an edge, and returns the rank of those that have no edge. */
static double share_out(const baseline_csr *csr, const baseline_value *ranks, double *shares) {
    double dangling = 0;
    for (size_t vertex = 0; vertex < csr->vertices; vertex++) {
        size_t degree = csr->starts[vertex + 1] - csr->starts[vertex];
        if (degree)
            shares[vertex] = ranks[vertex].number / (double)degree;
        else
            dangling += ranks[vertex].number;
    }
    return dangling;
}

/* Faster than scattering, but the rows must hold the edges into each vertex. */
static void gather(const baseline_csr *csr, const double *shares, double *received) {
    for (size_t vertex = 0; vertex < csr->vertices; vertex++) {
        double sum = 0;
        for (size_t at = csr->starts[vertex]; at < csr->starts[vertex + 1]; at++) sum += shares[csr->neighbours[at]];
        received[vertex] = sum;
    }
}

static void scatter(const baseline_csr *csr, const double *shares, double *received) {
    memset(received, 0, csr->vertices * sizeof *received);
    for (size_t vertex = 0; vertex < csr->vertices; vertex++)
        for (size_t at = csr->starts[vertex]; at < csr->starts[vertex + 1]; at++)
            received[csr->neighbours[at]] += shares[vertex];
}

void baseline_pagerank(const baseline_csr *csr, baseline_question asked, baseline_value *ranks) {
    double present = 0;
    for (size_t vertex = 0; vertex < csr->vertices; vertex++) present += csr->present[vertex];
    for (size_t vertex = 0; vertex < csr->vertices; vertex++)
        ranks[vertex].number = csr->present[vertex] ? 1 / present : 0;

    size_t bytes = 2 * (csr->vertices + 1) * sizeof(double);
    double *shares = base_region_grow(NULL, 0, bytes), *received = shares + csr->vertices;
    /* Each step is at most DAMPING times the last, so the steps still to come sum to a bound on the error. */
    for (double step = INFINITY; step * DAMPING / (1 - DAMPING) > asked.tolerance;) {
        double spread = 1 - DAMPING + DAMPING * share_out(csr, ranks, shares);
        (csr->both_ways ? gather : scatter)(csr, shares, received);
        step = 0;
        for (size_t vertex = 0; vertex < csr->vertices; vertex++) {
            if (!csr->present[vertex]) continue;
            double rank = spread / present + DAMPING * received[vertex];
            step += fabs(rank - ranks[vertex].number);
            ranks[vertex].number = rank;
        }
    }
    base_region_free(shares, bytes);
}
