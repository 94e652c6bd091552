/* What a job's clients were told, over all its runs. It is judged at the end, when the stream's order is known. */
#ifndef SIM_RECORD_H
#define SIM_RECORD_H

#include "engine/queries/request.h"
#include "sim/scenario.h"

typedef struct {
    sim_step step;
    uint64_t events, promised;                  /* that it is for, and that had been acknowledged when it was asked */
    size_t first_program_set, last_program_set; /* that it may go by */
    bool is_found, is_calm;                     /* the second: no event was on its way */
    char *text;
} sim_answer;

typedef struct {
    uint64_t events; /* from which on */
    unsigned algorithms;
} sim_program_set;

/* An acknowledged one, of the scenario's events from `from` up to `to`. */
typedef struct {
    size_t from, to;
    uint64_t end; /* in the stream */
} sim_post;

typedef struct {
    BASE_VECTOR(sim_answer) answers;
    BASE_VECTOR(sim_program_set) program_sets;
    BASE_VECTOR(sim_post) posts;
    BASE_VECTOR(char *) lines[ENGINE_FEEDS]; /* by their numbers, from 1 */
    bool subscribed;
    sim_program_set subscription; /* the rows that the first changes build on */
    uint64_t resumptions;
    base_error fault; /* the first that could be seen on the spot */
} sim_record;

#define SIM_FAULT(record, ...) (void)((record)->fault.status || base_fail(&(record)->fault, REMO_FAILED, __VA_ARGS__))

/* A number may come again only after a resumption, and with the same line. */
void sim_record_hear(sim_record *record, engine_feed feed, uint64_t number, base_text line);
/* Drops the answers that rested on events or algorithms which a crash has undone. */
void sim_record_undo(sim_record *record, uint64_t events, size_t program_sets);
/* The scenario's events, with the posts where the job put them. */
sim_events sim_record_stream(const sim_record *record, const sim_scenario *scenario);
void sim_record_free(sim_record *record);

/* The whole of it, to be freed; NULL if there is no such file. */
char *sim_read_file(const char *path);

#endif
