/* The answer from scratch, by plain sequential means: sort the events to find what is left, then solve each
 * program on that graph (engine/output/verify/reference_graph.h). It shares the compiled rule with the engine and
 * nothing else. */
#ifndef ENGINE_OUTPUT_VERIFY_REFERENCE_H
#define ENGINE_OUTPUT_VERIFY_REFERENCE_H

#include "engine/core/program.h"

typedef struct {
    uint64_t position;
    graph_key src, dst; /* dst is 0 for an event on a vertex */
    double weight;
    io_time time;
    uint64_t arrival : 63, removes : 1; /* `arrival` says which of the numbers are its own */
    uint64_t key;                       /* of the record; 0 for none */
    bool keeps_least;                   /* under `last`, this add takes the lesser of its weight and the edge's */
} engine_logged_event;

typedef struct {
    engine_logged_event *items;
    size_t count;
    const double *numbers; /* the properties that `reading` names, for each event; NaN for an absent one */
    const io_options *reading;
    remo_repeats repeats;
} engine_logged_events;

/* Keeps those in (after, until], and numbers them in the order of their times. Returns how many there are. */
size_t engine_reference_keep_view(engine_logged_event *events, size_t count, io_time after, io_time until);

typedef struct {
    size_t vertices, edges; /* under `each`, every record is an edge */
    graph_key *keys;        /* rising */
    remo_word *rows;
    uint64_t unchecked; /* a bit for each program that brings no way to compute it */
} engine_reference;

/* The events may be in any order, and are reordered. */
engine_reference engine_reference_compute(const engine_programs *programs, const engine_logged_events *events,
                                          bool directed);
void engine_reference_free(engine_reference *reference);

#endif
