/* What `edge.NAME` stands for: the weight, the time of a contact, or a property. */
#ifndef COMPILER_EDGE_H
#define COMPILER_EDGE_H

#include "compiler/typing.h"

/* Every algorithm has the weight among its edge inputs, and has it first. */
void edge_declare_weight(program *algorithm);

/* The input that the expression names, declared if this is its first use; NULL when it has added an error. */
const term *edge_resolve(const typing_scope *scope, const dsl_expression *expression);

#endif
