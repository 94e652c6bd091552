#include "dsl/parser.h"

#include <ctype.h>

static const char *copy_span(dsl_parser *parser, dsl_span span) {
    return dsl_keep(parser->source, base_copy_text(parser->source->text + span.start, span.end - span.start));
}

dsl_word dsl_span_word(dsl_parser *parser, dsl_span span) { return (dsl_word){copy_span(parser, span), span}; }

dsl_word dsl_token_word(dsl_parser *parser) { return dsl_span_word(parser, parser->token); }

dsl_word dsl_token_name(dsl_parser *parser) {
    if (parser->token.end - parser->token.start > DSL_MAX_NAME_BYTES)
        dsl_error(parser->report, parser->source, parser->token, "a name has at most %d characters",
                  DSL_MAX_NAME_BYTES);
    return dsl_token_word(parser);
}

/* A name in another encoding would silently stand for another vertex or property. */
dsl_word dsl_token_string(dsl_parser *parser) {
    const char *text = copy_span(parser, (dsl_span){parser->token.start + 1, parser->token.end - 1}), *rest = text;
    while (*rest && dsl_character_length(rest)) rest += dsl_character_length(rest);
    if (*rest) dsl_token_refuse(parser, "this string is not UTF-8", "save the file as UTF-8");
    return (dsl_word){text, parser->token};
}

void dsl_token_refuse(dsl_parser *parser, const char *problem, const char *help) {
    dsl_error(parser->report, parser->source, parser->token, "%s", problem);
    if (help) dsl_help(parser->report, "%s", help);
}

void dsl_token_replace(dsl_parser *parser, const char *right_spelling) {
    dsl_error(parser->report, parser->source, parser->token, "`%s` is not part of the language",
              dsl_token_word(parser).text);
    dsl_help(parser->report, "write `%s`", right_spelling);
}

void dsl_refuse_depth(dsl_parser *parser, dsl_span span) {
    dsl_error(parser->report, parser->source, span, "an expression nests at most %d deep", DSL_MAX_DEPTH);
}

dsl_expression *dsl_make(dsl_parser *parser, dsl_form form, dsl_span span, dsl_word word, dsl_expression *operands) {
    dsl_expression *made = dsl_alloc(parser->source, 1, sizeof *made);
    *made = (dsl_expression){.form = form, .span = span, .word = word, .depth = 1, .operands = operands};
    for (; operands; operands = operands->next, made->operand_count++)
        made->depth = BASE_MAX(made->depth, operands->depth + 1);
    if (made->depth == DSL_MAX_DEPTH + 1) dsl_refuse_depth(parser, span);
    return made;
}

dsl_expression *dsl_make_binary(dsl_parser *parser, dsl_form form, dsl_expression *left, dsl_expression *right) {
    left->next = right;
    return dsl_make(parser, form, (dsl_span){left->span.start, right->span.end}, (dsl_word){0}, left);
}

dsl_variable *dsl_make_variable(dsl_parser *parser, dsl_word name, dsl_word type, dsl_word universe) {
    dsl_variable *made = dsl_alloc(parser->source, 1, sizeof *made);
    *made = (dsl_variable){.name = name, .type = type, .universe = universe};
    return made;
}

void dsl_add_statement(dsl_parser *parser, dsl_span span, dsl_statement statement) {
    dsl_statement *made = dsl_alloc(parser->source, 1, sizeof *made);
    *made = statement;
    made->span = span;
    *parser->statement_tail = made;
    parser->statement_tail = &made->next;
}

/* The first comment with any text in it, among the lines that lie between two algorithms. */
static const char *summary_before(dsl_parser *parser, uint32_t end) {
    const char *text = parser->source->text;
    uint32_t at = parser->algorithm_end ? dsl_line_around(parser->source, parser->algorithm_end).end : 0;
    for (; at < end; at++) {
        if (text[at] != '#') continue;
        dsl_span comment = {at, dsl_line_around(parser->source, at).end};
        at = comment.end;
        comment.start += (uint32_t)strspn(text + comment.start, "# \t");
        while (comment.end > comment.start && isspace((unsigned char)text[comment.end - 1])) comment.end--;
        if (comment.start == comment.end) continue;
        char *summary = base_copy_text(text + comment.start, comment.end - comment.start);
        for (char *c = summary; *c; c += dsl_character_length(c))
            if (!dsl_character_length(c) || iscntrl((unsigned char)*c)) *c = *c == '\t' ? ' ' : '?';
        return dsl_keep(parser->source, summary);
    }
    return "";
}

void dsl_add_algorithm(dsl_parser *parser, dsl_span span, dsl_word name) {
    dsl_algorithm *made = dsl_alloc(parser->source, 1, sizeof *made);
    *made = (dsl_algorithm){name, summary_before(parser, span.start), parser->statements, NULL};
    *parser->algorithm_tail = made;
    parser->algorithm_tail = &made->next;
    parser->algorithm_end = span.end;
    parser->statements = NULL;
    parser->statement_tail = &parser->statements;
}

static bool is_among(const char *token, const char *const *tokens) {
    while (*tokens && strcmp(*tokens, token) != 0) tokens++;
    return *tokens;
}

/* Many tokens can start a value or a statement, and operators can follow any value: naming them all hides the point. */
static const char *describe_expected(dsl_parser *parser, const char *const *expected) {
    static const char *const unnamed[] = {
        "+", "-", "*", "/", "<", "<=", ">", ">=", "==", "!=", "in", "not", "and", "or", ".", "of", NULL};
    if (is_among("inf", expected)) return "a value";
    if (is_among("propagate", expected)) return "a statement or `}`";
    if (is_among("algorithm", expected)) return "`algorithm`";
    if (is_among("name", expected)) return "a name";
    base_bytes list = {0};
    for (; *expected; expected++)
        if (!is_among(*expected, unnamed) && strcmp(*expected, "(") != 0)
            base_bytes_printf(&list, "%s`%s`", list.count ? " or " : "", *expected);
    return list.count ? dsl_keep(parser->source, list.items) : "`in`";
}

static void help_with_syntax(dsl_parser *parser, const char *found, const char *const *expected) {
    static const char *const verbs[] = {"param",     "require",  "state",   "merge",     "seed",    "propagate", "when",
                                        "aggregate", "converge", "iterate", "normalize", "repeats", NULL};
    static const char *const orderings[] = {"<", "<=", ">", ">=", "==", "!=", NULL};
    bool is_word = isalpha((unsigned char)*found), after_value = is_among("and", expected);
    const char *nearest = is_word && !is_among("name", expected) ? dsl_nearest(found, expected) : NULL;
    if (nearest)
        dsl_help(parser->report, "did you mean `%s`?", nearest);
    else if (after_value && strcmp(found, "=") == 0)
        dsl_help(parser->report, "write `==` to compare");
    else if (after_value && is_among(found, orderings))
        dsl_help(parser->report, "comparisons do not chain: write `a <= b and b <= c`");
    else if (strcmp(found, "along") == 0 && is_among("propagate", expected))
        dsl_help(parser->report, "the order is `propagate VALUE along DIRECTION if CONDITION`");
    else if (is_among(":", expected))
        dsl_help(parser->report, "give it a type, as in `limit: f64`");
    else if (is_among("emit", expected))
        dsl_help(parser->report, "a trigger reads `when CONDITION emit NAME`");
    else if (is_among("within", expected) && !is_among("name", expected))
        dsl_help(parser->report, "an error bound reads `converge within BOUND`");
    else if (is_word && is_among("string", expected) && !is_among("inf", expected))
        dsl_help(parser->report, "`%s` is a keyword; for a property of that name, write `edge.\"%s\"`", found, found);
    else if (is_word && is_among("name", expected) && !is_among("inf", expected))
        dsl_help(parser->report, "`%s` is a keyword, so it cannot be a name", found);
    else if (is_word && is_among("propagate", expected))
        dsl_help_choose(parser->report, found, verbs);
}

void dsl_refuse_syntax(dsl_parser *parser, const char *const *expected) {
    const char *found = dsl_token_word(parser).text, *wanted = describe_expected(parser, expected);
    dsl_span after_previous = {parser->previous_token.end, parser->previous_token.end};
    bool line_ended = dsl_line_around(parser->source, after_previous.start).end < parser->token.start;
    bool mid_statement = !is_among("propagate", expected) && !is_among("algorithm", expected);
    if (!*found) {
        dsl_error(parser->report, parser->source, after_previous, "expected %s, but the file ends", wanted);
    } else if (line_ended && mid_statement) {
        dsl_error(parser->report, parser->source, after_previous, "expected %s, but the line ends", wanted);
        found = "";
    } else {
        dsl_error(parser->report, parser->source, parser->token, "expected %s, but found `%s`", wanted, found);
    }
    help_with_syntax(parser, found, expected);
}

dsl_algorithm *dsl_parse(dsl_source *source, dsl_report *report) {
    size_t errors = report->errors;
    dsl_parser parser = {.source = source, .report = report};
    parser.algorithm_tail = &parser.algorithms;
    parser.statement_tail = &parser.statements;
    dsl_run_grammar(&parser);
    return report->errors == errors ? parser.algorithms : NULL;
}
