/* What the scanner and the grammar share: they hold the patterns, and parser.c does the work. */
#ifndef DSL_PARSER_H
#define DSL_PARSER_H

#include "dsl/syntax.h"

typedef struct {
    dsl_source *source;
    dsl_report *report;
    dsl_span token, previous_token;
    uint32_t scanned;       /* bytes */
    uint32_t algorithm_end; /* of the latest whole one */
    dsl_algorithm *algorithms, **algorithm_tail;
    dsl_statement *statements, **statement_tail; /* of the algorithm being read */
} dsl_parser;

typedef struct {
    dsl_expression *first, *last;
} dsl_expression_list;

typedef struct {
    dsl_variable *first, *last;
} dsl_variable_list;

/* For the scanner. These work on the current token. */
dsl_word dsl_token_word(dsl_parser *parser);
dsl_word dsl_token_name(dsl_parser *parser);
dsl_word dsl_token_string(dsl_parser *parser);
void dsl_token_refuse(dsl_parser *parser, const char *problem, const char *help);
void dsl_token_replace(dsl_parser *parser, const char *right_spelling);

/* For the grammar. */
dsl_word dsl_span_word(dsl_parser *parser, dsl_span span);
dsl_expression *dsl_make(dsl_parser *parser, dsl_form form, dsl_span span, dsl_word word, dsl_expression *operands);
dsl_expression *dsl_make_binary(dsl_parser *parser, dsl_form form, dsl_expression *left, dsl_expression *right);
dsl_variable *dsl_make_variable(dsl_parser *parser, dsl_word name, dsl_word type, dsl_word universe);
void dsl_add_statement(dsl_parser *parser, dsl_span span, dsl_statement statement);
void dsl_add_algorithm(dsl_parser *parser, dsl_span span, dsl_word name);

/* `expected` holds the grammar's names for tokens and ends with NULL. */
void dsl_refuse_syntax(dsl_parser *parser, const char *const *expected);
void dsl_refuse_depth(dsl_parser *parser, dsl_span span);

/* Runs the grammar over the source; defined beside the scanner. */
void dsl_run_grammar(dsl_parser *parser);

#endif
