/* Values while compiling. Each is held as its word (remo/word.h), so values of any one type compare as integers and
 * the next value up is the next word. Operations call the very functions that generated code does. */
#ifndef COMPILER_VALUE_H
#define COMPILER_VALUE_H

#include <remo/algorithm.h>

typedef enum {
    OP_CONSTANT,
    OP_PARAM,
    OP_FIELD,
    OP_WEIGHT,
    OP_TIME,
    OP_PROPERTY,
    OP_SELF,
    OP_DEGREE,
    OP_STRENGTH,
    /* Of the k best, leaving out the vertex's own: how many there are, the first, and the k-th. */
    OP_RANKED_COUNT,
    OP_RANKED_BEST,
    OP_RANKED_KTH,
    OP_COUNT,  /* count(left) */
    OP_MEMBER, /* left in right */
    OP_CONVERT,
    OP_NOT,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_MIN, /* on bools, `and` */
    OP_MAX, /* on bools, `or` */
    OP_LESS,
    OP_LESS_EQUAL,
    OP_EQUAL
} term_op;

/* The language's names for the types, by remo_type, and then NULL. */
extern const char *const value_type_names[];

static inline bool value_is_number(remo_type type) { return type <= REMO_F64; }

remo_word value_lowest(remo_type type);
remo_word value_highest(remo_type type);
/* The nearest number of a type, towards zero. */
remo_word value_of_double(remo_type type, double number);
/* `value`, unless it is the word that -0 would have; then its neighbour on that side. */
remo_word value_at_least(remo_type type, remo_word value);
remo_word value_at_most(remo_type type, remo_word value);
/* From a number or a bool to a number. */
remo_word value_convert(remo_type from, remo_type to, remo_word value);
/* For OP_NOT and those after it; `type` is the operands'. */
remo_word value_apply(term_op op, remo_type type, remo_word left, remo_word right);

typedef struct {
    char text[32];
} value_spelling;

/* As a program would write it; reads back exactly. */
value_spelling value_spell(remo_type type, remo_word value);

#endif
