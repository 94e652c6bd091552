/* Every statement opens with its own keyword, so none needs a terminator and an error costs only the one it is in.
 * Types, merges, directions, functions and the like are plain names: the checker knows them and suggests the nearest.
 * The words under `contextual` are keywords only where no name could stand, so programs may use them as names. */
%require "3.6"
%define api.pure full
%define api.prefix {dsl_yy}
%define api.token.prefix {TOKEN_}
%define api.value.type union
%define api.location.type {dsl_span}
%define parse.error custom
%define parse.lac full
%define lr.default-reduction consistent
%locations
%expect 0
%param {void *scanner}
%parse-param {dsl_parser *parser}

%code requires {
#include "dsl/parser.h"
}

%code provides {
int dsl_yylex(DSL_YYSTYPE *value, DSL_YYLTYPE *span, void *scanner);
}

%code {
#define YYMAXDEPTH (8 * DSL_MAX_DEPTH)
#define YYLLOC_DEFAULT(whole, parts, count) \
    ((whole) = (dsl_span){(count) ? YYRHSLOC(parts, 1).start : YYRHSLOC(parts, 0).end, YYRHSLOC(parts, count).end})
#define NO_WORD ((dsl_word){0})
#define STATEMENT(span, ...) dsl_add_statement(parser, span, (dsl_statement){__VA_ARGS__})

/* Bison calls this only when its stack is full. */
static void yyerror(const dsl_span *span, void *scanner, dsl_parser *parser, const char *message) {
    (void)scanner, (void)message;
    dsl_refuse_depth(parser, *span);
}
}

%token END 0 "end of file"
%token ALGORITHM "algorithm" PARAM "param" REQUIRE "require" STATE "state" MERGE "merge" SEED "seed"
%token PROPAGATE "propagate" ALONG "along" IF "if" WHEN "when" EMIT "emit" OF "of" IN "in"
%token TOP "top" CONVERGE "converge" WITHIN "within" ITERATE "iterate" NORMALIZE "normalize" AGGREGATE "aggregate"
%token REPEATS "repeats"
%token AND "and" OR "or" NOT "not" TRUE "true" FALSE "false" INF "inf" NONE "none" SELF "self"
%token OPEN_BRACE "{" CLOSE_BRACE "}" OPEN "(" CLOSE ")" COMMA "," COLON ":" SEMICOLON ";" DOT "." ASSIGN "="
%token PLUS "+" MINUS "-" STAR "*" SLASH "/"
%token LESS "<" LESS_EQUAL "<=" GREATER ">" GREATER_EQUAL ">=" EQUAL "==" UNEQUAL "!="
%token <dsl_word> NAME "name" INTEGER "integer" DECIMAL "decimal" STRING "string"

%type <dsl_word> name universe along top
%type <dsl_variable *> variable fields
%type <dsl_variable_list> variables
%type <dsl_expression *> default guard measured expression conjunction negation comparison sum product factor atom items
%type <dsl_expression_list> expressions
%type <dsl_form> relation

%%

file:
    algorithm
|   file algorithm
;

algorithm:
    "algorithm" name "{" statements "}"   { dsl_add_algorithm(parser, @$, $2); }
|   "algorithm" error "{" statements "}"
;

statements:
    %empty
|   statements statement                  { yyerrok; }
|   statements ";"
|   statements error
|   statements error "{" items "}"        /* so that the end of a set is not taken for the algorithm's */
;

statement:
    "param" variable default              { STATEMENT(@$, DSL_PARAM, .variables = $2, .value = $3); }
|   "require" expression                  { STATEMENT(@$, DSL_REQUIRE, .condition = $2); }
|   "state" fields "=" expression         { STATEMENT(@$, DSL_STATE, .variables = $2, .value = $4); }
|   "merge" name top                      { STATEMENT(@$, DSL_MERGE, .word = $2, .detail = $3); }
|   "seed" name "=" expression            { STATEMENT(@$, DSL_SEED, .word = $2, .value = $4); }
|   "propagate" expression along guard    { STATEMENT(@$, DSL_PROPAGATE, .value = $2, .word = $3, .condition = $4); }
|   "when" expression "emit" name         { STATEMENT(@$, DSL_WHEN, .condition = $2, .word = $4); }
|   "converge" "within" expression        { STATEMENT(@$, DSL_CONVERGE, .value = $3); }
|   "iterate" expression                  { STATEMENT(@$, DSL_ITERATE, .value = $2); }
|   "normalize"                           { STATEMENT(@$, .verb = DSL_NORMALIZE); }
|   "repeats" name                        { STATEMENT(@$, DSL_REPEATS, .word = $2); }
|   "aggregate" name "=" name measured guard {
                                              STATEMENT(@$, DSL_AGGREGATE, .word = $2, .detail = $4, .value = $5,
                                                        .condition = $6);
                                          }
;

name:
    NAME
|   contextual                            { $$ = dsl_span_word(parser, @1); }
;

contextual:
    "in" | "top" | "converge" | "within" | "iterate" | "normalize" | "aggregate" | "repeats"
;

top:
    %empty                                { $$ = NO_WORD; }
|   "top" name                            { $$ = $2; }
;

measured:
    %empty                                { $$ = NULL; }
|   "(" expression ")"                    { $$ = $2; }
;

fields:
    variable
|   "(" variables ")"                     { $$ = $2.first; }
;

variables:
    variable                              { $$ = (dsl_variable_list){$1, $1}; }
|   variables "," variable                { $$ = (dsl_variable_list){$1.first, $1.last->next = $3}; }
;

variable:
    name ":" name universe                { $$ = dsl_make_variable(parser, $1, $3, $4); }
;

universe:
    %empty                                { $$ = NO_WORD; }
|   "of" name                             { $$ = $2; }
;

default:
    %empty                                { $$ = NULL; }
|   "=" expression                        { $$ = $2; }
;

along:
    %empty                                { $$ = NO_WORD; }
|   "along" name                          { $$ = $2; }
;

guard:
    %empty                                { $$ = NULL; }
|   "if" expression                       { $$ = $2; }
;

expression:
    conjunction
|   expression "or" conjunction           { $$ = dsl_make_binary(parser, DSL_OR, $1, $3); }
;

conjunction:
    negation
|   conjunction "and" negation            { $$ = dsl_make_binary(parser, DSL_AND, $1, $3); }
;

negation:
    comparison
|   "not" negation                        { $$ = dsl_make(parser, DSL_NOT, @$, NO_WORD, $2); }
;

comparison:
    sum
|   sum relation sum                      { $$ = dsl_make_binary(parser, $2, $1, $3); }
;

relation:
    "<"                                   { $$ = DSL_LESS; }
|   "<="                                  { $$ = DSL_LESS_EQUAL; }
|   ">"                                   { $$ = DSL_GREATER; }
|   ">="                                  { $$ = DSL_GREATER_EQUAL; }
|   "=="                                  { $$ = DSL_EQUAL; }
|   "!="                                  { $$ = DSL_UNEQUAL; }
|   "in"                                  { $$ = DSL_IN; }
|   "not" "in"                            { $$ = DSL_NOT_IN; }
;

sum:
    product
|   sum "+" product                       { $$ = dsl_make_binary(parser, DSL_ADD, $1, $3); }
|   sum "-" product                       { $$ = dsl_make_binary(parser, DSL_SUBTRACT, $1, $3); }
;

product:
    factor
|   product "*" factor                    { $$ = dsl_make_binary(parser, DSL_MULTIPLY, $1, $3); }
|   product "/" factor                    { $$ = dsl_make_binary(parser, DSL_DIVIDE, $1, $3); }
;

factor:
    atom
|   "-" factor                            { $$ = dsl_make(parser, DSL_NEGATE, @$, NO_WORD, $2); }
;

atom:
    INTEGER                               { $$ = dsl_make(parser, DSL_INTEGER, @$, $1, NULL); }
|   DECIMAL                               { $$ = dsl_make(parser, DSL_DECIMAL, @$, $1, NULL); }
|   STRING                                { $$ = dsl_make(parser, DSL_STRING, @$, $1, NULL); }
|   name                                  { $$ = dsl_make(parser, DSL_NAME, @$, $1, NULL); }
|   "true"                                { $$ = dsl_make(parser, DSL_TRUE, @$, NO_WORD, NULL); }
|   "false"                               { $$ = dsl_make(parser, DSL_FALSE, @$, NO_WORD, NULL); }
|   "inf"                                 { $$ = dsl_make(parser, DSL_INF, @$, NO_WORD, NULL); }
|   "none"                                { $$ = dsl_make(parser, DSL_NONE, @$, NO_WORD, NULL); }
|   "self"                                { $$ = dsl_make(parser, DSL_SELF, @$, NO_WORD, NULL); }
|   atom "." name                         { $$ = dsl_make(parser, DSL_PROPERTY, @$, $3, $1); }
|   atom "." STRING                       { $$ = dsl_make(parser, DSL_QUOTED_PROPERTY, @$, $3, $1); }
|   name "(" items ")"                    { $$ = dsl_make(parser, DSL_CALL, @$, $1, $3); }
|   "{" items "}"                         { $$ = dsl_make(parser, DSL_SET, @$, NO_WORD, $2); }
|   "(" expressions ")"                   {
                                              $$ = $2.first;
                                              if ($$->next) $$ = dsl_make(parser, DSL_TUPLE, @$, NO_WORD, $$);
                                              $$->span = @$;
                                          }
;

items:
    %empty                                { $$ = NULL; }
|   expressions                           { $$ = $1.first; }
;

expressions:
    expression                            { $$ = (dsl_expression_list){$1, $1}; }
|   expressions "," expression            { $$ = (dsl_expression_list){$1.first, $1.last->next = $3}; }
;

%%

static int yyreport_syntax_error(const yypcontext_t *context, void *scanner, dsl_parser *parser) {
    (void)scanner;
    yysymbol_kind_t kinds[YYNTOKENS];
    const char *expected[YYNTOKENS + 1] = {0};
    int count = yypcontext_expected_tokens(context, kinds, YYNTOKENS);
    for (int i = 0; i < count; i++) expected[i] = yysymbol_name(kinds[i]);
    dsl_refuse_syntax(parser, expected);
    return 0;
}
