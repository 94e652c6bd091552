/* This rank's vertices in the order of rows, kept from one image to the next so that only newcomers need sorting. */
#ifndef ENGINE_OUTPUT_ROW_ORDER_H
#define ENGINE_OUTPUT_ROW_ORDER_H

#include "engine/core/rank.h"

typedef struct {
    uint64_t number;
    graph_slot slot;
} engine_numbered;

typedef BASE_VECTOR(engine_numbered) engine_numbered_list;

typedef struct {
    engine_numbered_list numbered; /* those whose key is their number, rising */
    engine_slots named;            /* the rest, in no order */
    BASE_VECTOR(graph_key) keys;   /* in each slot at the last update */
    engine_numbered_list fresh, scratch;
} engine_row_order; /* starts as {0} */

void engine_row_order_update(engine_row_order *row_order, const engine_rank *rank);
void engine_row_order_free(engine_row_order *row_order);

#endif
