/* The algorithms of a job, with their parameters bound. Read-only once bound. */
#ifndef ENGINE_CORE_PROGRAM_H
#define ENGINE_CORE_PROGRAM_H

#include <remo/word.h>

#include "base/error.h"
#include "graph/names.h"
#include "io/output/row.h"
#include "io/sources/source.h"

enum { ENGINE_MAX_PROGRAMS = 64 };

typedef struct {
    io_id id;
    uint32_t bit;
} engine_member;

typedef struct {
    const remo_algorithm *algorithm;
    remo_value *params;
    const char **texts;     /* that were given for them, or NULL for each default */
    size_t words;           /* in a state */
    size_t offset;          /* of its state in a row, which is every program's state in turn */
    engine_member *members; /* under union: the universe, in the order of output */
} engine_program;

/* A vertex that a parameter names. */
typedef struct {
    graph_key key;
    const char *param;
} engine_citation;

typedef struct {
    engine_program *items;
    size_t count;
    size_t row_words;
    BASE_VECTOR(char *) columns; /* "vertex", then ALGORITHM.FIELD for each */
    graph_names names;           /* of the vertices that parameters and conditions name; the same on every rank */
    BASE_VECTOR(engine_citation) citations;
    bool values_hold_vertices, rules_read_weights, anything_reads_weights;
} engine_programs;

/* Each assignment is NAME=VALUE or ALGORITHM.NAME=VALUE. Free the result whether or not this succeeds. */
remo_status engine_programs_bind(engine_programs *programs, const remo_algorithm *const *algorithms, size_t count,
                                 const char *const *assignments, size_t assignment_count, base_error *error);
void engine_programs_free(engine_programs *programs);

/* An algorithm built by an earlier remoc ends before the later members, which then count as 0. */
#define ENGINE_MEMBER(algorithm, member) \
    ((algorithm)->size >= offsetof(remo_algorithm, member) + sizeof(algorithm)->member ? (algorithm)->member : 0)

static inline uint32_t engine_property_count(const remo_algorithm *algorithm) {
    return ENGINE_MEMBER(algorithm, properties) ? algorithm->property_count : 0;
}
/* Where that property of the algorithm stands among those that are read from the input; their count if it is not. */
size_t engine_property_index(const remo_algorithm *algorithm, uint32_t property, const io_options *reading);

static inline bool engine_program_is_set(const engine_program *program) {
    return program->algorithm->merge == REMO_MERGE_UNION;
}

static inline bool engine_program_is_ranking(const engine_program *program) {
    return program->algorithm->flags & REMO_RULE_KEEPS_BEST;
}

/* Reads a value of any type but a set. False if the text is none. */
bool engine_programs_parse(engine_programs *programs, remo_type type, base_text text, remo_value *value);
const char *engine_type_name(remo_type type);
/* As in --repeats. */
/* Whether some rule reads edge.weight, and not only properties or times. */
bool engine_programs_read_weight_itself(const engine_programs *programs);
const char *engine_repeats_name(remo_repeats repeats);

/* The key of a vertex as a user spells it, unless its name has a rival. */
graph_key engine_first_choice(base_text id);
/* A name that spells a number is that number, too large for a key. */
io_id engine_id_of_name(base_text name);

#endif
