#include "engine/core/condition.h"

#include <math.h>

typedef struct {
    engine_condition *condition;
    engine_programs *programs;
    const char *rest;
    base_error *error;
} parser;

typedef struct {
    const engine_program *program;
    uint32_t field;
    const char *name;
} field_choice;

static bool spells(base_text token, const char *word) {
    return token.length == strlen(word) && memcmp(token.bytes, word, token.length) == 0;
}

static base_text peek(const parser *p) {
    const char *start = p->rest + strspn(p->rest, " \t");
    size_t length = strcspn(start, " \t<>=!()");
    if (!length && *start) length = *start == '(' || *start == ')' ? 1 : strspn(start, "<>=!");
    return (base_text){start, length};
}

static base_text take(parser *p) {
    base_text token = peek(p);
    p->rest = token.bytes + token.length;
    return token;
}

static bool take_if(parser *p, const char *word) { return spells(peek(p), word) && take(p).length; }

static remo_status expected(const parser *p, const char *what, base_text found) {
    return base_fail(p->error, REMO_WRONG_CALL, "--when '%s': expected %s, not %s%.*s%s", p->condition->text, what,
                     found.length ? "`" : "the end", (int)found.length, found.bytes, found.length ? "`" : "");
}

static remo_status could_turn_false(const parser *p, const field_choice *choice, const char *reason) {
    return base_fail(p->error, REMO_WRONG_CALL, "--when '%s': a new edge could make this false again, since %s %s",
                     p->condition->text, choice->name, reason);
}

static remo_status choose_field(parser *p, base_text token, field_choice *choice) {
    size_t column = 1, matches = 0;
    for (const engine_program *program = p->programs->items; program < p->programs->items + p->programs->count;
         program++)
        for (uint32_t field = 0; field < program->algorithm->field_count; field++, column++) {
            const char *name = p->programs->columns.items[column];
            if (!spells(token, name) && !spells(token, program->algorithm->fields[field].name)) continue;
            *choice = (field_choice){program, field, name};
            if (!p->condition->terms.count) p->condition->shown_column = column;
            matches++;
        }
    if (matches == 1) return REMO_OK;
    base_bytes columns = {0};
    base_bytes_printf(&columns, "a column of this job (");
    for (size_t i = 1; i < column; i++)
        base_bytes_printf(&columns, "%s%s", i > 1 ? ", " : "", p->programs->columns.items[i]);
    base_bytes_printf(&columns, ")");
    expected(p, columns.items, token);
    free(columns.items);
    return REMO_WRONG_CALL;
}

static remo_status choose_set(parser *p, field_choice *choice, engine_term *term) {
    base_text token = take(p);
    if (choose_field(p, token, choice)) return REMO_WRONG_CALL;
    term->offset = choice->program->offset;
    term->words = choice->program->words;
    return engine_program_is_set(choice->program) ||
                   (term->test != TERM_HAS_MEMBER && engine_program_is_ranking(choice->program))
               ? REMO_OK
               : expected(p, "a column of sets", token);
}

static remo_status parse_count(parser *p, engine_term *term) {
    field_choice choice;
    remo_value least;
    if (choose_set(p, &choice, term)) return REMO_WRONG_CALL;
    if (!take_if(p, ")")) return expected(p, "`)`", peek(p));
    bool strict = take_if(p, ">");
    if (!strict && !take_if(p, ">=")) return could_turn_false(p, &choice, "only grows: compare its count with > or >=");
    base_text number = take(p);
    if (!engine_programs_parse(p->programs, REMO_U32, number, &least)) return expected(p, "a count", number);
    term->test = engine_program_is_set(choice.program) ? TERM_COUNTS_AT_LEAST : TERM_RANKS_AT_LEAST;
    term->operand = (uint64_t)least.u32 + strict;
    return REMO_OK;
}

static remo_status parse_membership(parser *p, base_text member, engine_term *term) {
    field_choice choice;
    remo_value wanted;
    term->test = TERM_HAS_MEMBER;
    if (choose_set(p, &choice, term)) return REMO_WRONG_CALL;
    remo_vertex_set universe = choice.program->params[choice.program->algorithm->universe].set;
    if (engine_programs_parse(p->programs, REMO_VERTEX, member, &wanted))
        for (term->operand = 0; term->operand < universe.count; term->operand++)
            if (universe.members[term->operand] == wanted.vertex) return REMO_OK;
    return expected(p, "one of the vertices that the set can hold", member);
}

static remo_word code_of(remo_type type, remo_value value) {
    switch (type) {
    case REMO_U32: return remo_word_of_u32(value.u32);
    case REMO_I64: return remo_word_of_i64(value.i64);
    case REMO_F64: return remo_word_of_f64(value.f64);
    case REMO_BOOL: return remo_word_of_bool(value.boolean);
    default: return value.u64;
    }
}

static remo_word extreme_code(remo_type type, bool highest) {
    if (type == REMO_F64) return remo_word_of_f64(highest ? INFINITY : -INFINITY);
    return !highest ? 0 : type == REMO_U32 ? UINT32_MAX : type == REMO_BOOL ? 1 : UINT64_MAX;
}

static remo_status parse_comparison(parser *p, base_text name, engine_term *term) {
    field_choice choice;
    if (choose_field(p, name, &choice)) return REMO_WRONG_CALL;
    const remo_algorithm *algorithm = choice.program->algorithm;
    remo_type type = algorithm->fields[choice.field].type;
    if (type == REMO_VERTEX_SET) return expected(p, "`VERTEX in SET` or `count(SET) >= N` for a set", name);
    if (type == REMO_VERTEX_LIST) return expected(p, "a column of numbers", name);
    if (type == REMO_VERTEX) return could_turn_false(p, &choice, "may be replaced by any other vertex");
    bool monotone = algorithm->merge == REMO_MERGE_MIN || algorithm->merge == REMO_MERGE_MAX;
    if (monotone && choice.field)
        return could_turn_false(p, &choice, "can move either way when the field before it improves");

    bool rises = algorithm->merge == REMO_MERGE_MAX;
    base_text sign = {"==", 2}, operand = {"true", 4};
    if (type != REMO_BOOL || strspn(peek(p).bytes, "<>=!")) {
        sign = take(p);
        if (!strspn(sign.bytes, "<>=!")) return expected(p, "a comparison such as <=", sign);
        operand = take(p);
    }
    remo_value value;
    if (!engine_programs_parse(p->programs, type, operand, &value))
        return expected(p,
                        type == REMO_F64    ? "a number"
                        : type == REMO_BOOL ? "true or false"
                                            : "a whole number in range",
                        operand);
    remo_word code = code_of(type, value);
    bool less = spells(sign, "<") || spells(sign, "<=") || spells(sign, "!="),
         more = spells(sign, ">") || spells(sign, ">=") || spells(sign, "!=");
    term->equal = spells(sign, "<=") || spells(sign, ">=") || spells(sign, "==");
    if (!less && !more && !term->equal) return expected(p, "a comparison such as <=", sign);
    term->test = engine_program_is_ranking(choice.program) ? TERM_BEST_COMPARES : TERM_COMPARES;
    term->below = rises ? more : less;
    term->above = rises ? less : more;
    term->may_be_empty = algorithm->merge == REMO_MERGE_TASKS;
    term->offset = choice.program->offset + choice.field;
    term->words = choice.program->words;
    term->operand = rises ? ~code : code;
    /* Merging only lowers the word, so the term must hold for every word below one for which it holds. */
    bool stays_true =
        (term->below || code == extreme_code(type, rises)) && (!term->above || code == extreme_code(type, !rises));
    if (!monotone || stays_true) return REMO_OK;
    return could_turn_false(p, &choice,
                            rises ? "only rises: compare it with > or >=" : "only falls: compare it with < or <=");
}

remo_status engine_condition_parse(engine_condition *condition, engine_programs *programs, const char *text,
                                   base_error *error) {
    *condition = (engine_condition){.text = text};
    parser p = {condition, programs, text, error};
    for (bool after_or = false;;) {
        engine_term term = {.after_or = after_or};
        base_text first = take(&p);
        if (spells(first, "count") && take_if(&p, "(") ? parse_count(&p, &term)
            : take_if(&p, "in")                        ? parse_membership(&p, first, &term)
                                                       : parse_comparison(&p, first, &term))
            return REMO_WRONG_CALL;
        BASE_PUSH(condition->terms, term);
        if (!peek(&p).length) return REMO_OK;
        after_or = take_if(&p, "or");
        if (!after_or && !take_if(&p, "and")) return expected(&p, "`and` or `or`", peek(&p));
    }
}

void engine_condition_free(engine_condition *condition) { free(condition->terms.items); }

static bool compares(const engine_term *term, remo_word word) {
    if (term->may_be_empty && word == UINT64_MAX) return false;
    return word < term->operand ? term->below : word == term->operand ? term->equal : term->above;
}

static bool ranking_holds(const engine_term *term, remo_vertex self, const remo_word *pairs) {
    uint64_t others = 0;
    for (const remo_word *pair = pairs; others < term->words / 2 - 1 && pair[1] != REMO_NO_VERTEX; pair += 2) {
        if (pair[1] == self) continue;
        if (term->test == TERM_BEST_COMPARES) return compares(term, pair[0]);
        others++;
    }
    return term->test == TERM_RANKS_AT_LEAST && others >= term->operand;
}

static bool term_holds(const engine_term *term, graph_key key, const remo_word *row) {
    const remo_word *state = row + term->offset;
    uint64_t members = 0;
    switch (term->test) {
    case TERM_COMPARES: return compares(term, *state);
    case TERM_HAS_MEMBER: return state[term->operand / 64] >> term->operand % 64 & 1;
    case TERM_COUNTS_AT_LEAST:
        for (size_t i = 0; i < term->words; i++) members += (uint64_t)__builtin_popcountll(state[i]);
        return members >= term->operand;
    default: return ranking_holds(term, graph_key_to_vertex(key), state);
    }
}

bool engine_condition_holds(const engine_condition *condition, graph_key key, const remo_word *row) {
    bool holds = true;
    for (const engine_term *term = condition->terms.items; term < condition->terms.items + condition->terms.count;
         term++) {
        if (term->after_or && holds) return true;
        holds = (holds || term->after_or) && term_holds(term, key, row);
    }
    return holds;
}
