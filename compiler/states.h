/* The values that the state can take. They are kept apart by where they come from, which preserves facts such as
 * "hops is inf only where dist is too". */
#ifndef COMPILER_STATES_H
#define COMPILER_STATES_H

#include "compiler/trend.h"

/* A counter in a tuple is taken to have crossed no more edges than this. */
#define STATES_LONGEST_PATH 1e9

/* A range for each field; all are empty or none is. */
typedef struct {
    range fields[REMO_MAX_FIELDS];
} box;

typedef enum { ORIGIN_START, ORIGIN_SEED, ORIGIN_OFFER, ORIGIN_COUNT } origin;

typedef struct {
    box from[ORIGIN_COUNT];
    box all;
} states;

/* `at_vertex` holds even where there is no edge; `at_edge` holds as well wherever an offer is made. */
states states_find(const facts *at_vertex, const facts *at_edge);

/* Assumes that the state lies in the box; states_assume_sending also that the guard holds. */
void states_assume(facts *known, const box *values);
void states_assume_sending(facts *known, const box *values);

/* Of the whole offer beside the whole state, the first field counting most. */
standing states_offer_standing(const facts *sending);

/* Whether what a vertex offers at its start value is sure to change no neighbour. */
bool states_start_is_silent(const facts *at_edge, const states *found);

#endif
