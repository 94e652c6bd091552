#include "compiler/witness.h"

#include <math.h>

#include "base/hash.h"

enum { TRIALS = 400, MAX_CHOICES = 64, WALKED_STATES = 12, MAX_STATES = 64, LAPS = 3, ROUNDING_STEPS = 4 };

typedef struct {
    remo_word fields[REMO_MAX_FIELDS];
} tuple;

typedef struct {
    const facts *known;
    const program *algorithm;
    const term *condition;
    input_set shown; /* the inputs worth naming */
    uint64_t random;
    size_t breadth; /* how many of an input's choices are in play; the plainest come first */
    remo_word values[PROGRAM_MAX_TERMS];
    tuple start, pool[MAX_STATES];
    size_t pool_count;
    base_bytes text;
} search;

typedef struct {
    remo_word values[MAX_CHOICES];
    size_t count;
} choices;

static void offer_choice(choices *list, range allowed, remo_word value) {
    for (size_t i = 0; i < list->count; i++)
        if (list->values[i] == value) return;
    if (value >= allowed.low && value <= allowed.high && list->count < MAX_CHOICES) list->values[list->count++] = value;
}

static choices choices_for(const program *algorithm, remo_type type, range allowed) {
    static const double plain[] = {1, 2, 0, -1, 0.5, 10}, odd[] = {3, 0.1, 0.7, -10, 1e-20, 1e20, INFINITY, -INFINITY};
    choices list = {.count = 0};
    if (!value_is_number(type)) {
        for (remo_word value = type == REMO_VERTEX; value <= 3; value++) offer_choice(&list, allowed, value);
    } else {
        for (size_t i = 0; i < BASE_COUNT(plain); i++) offer_choice(&list, allowed, value_of_double(type, plain[i]));
        remo_word one = value_of_double(type, 1);
        for (uint32_t id = 0; id < algorithm->term_count && list.count < MAX_CHOICES / 2; id++) {
            const term *constant = algorithm->terms[id];
            if (constant->op != OP_CONSTANT || !value_is_number(constant->type)) continue;
            remo_word value = value_convert(constant->type, type, constant->value);
            offer_choice(&list, allowed, value);
            offer_choice(&list, allowed, value_apply(OP_ADD, type, value, one));
            offer_choice(&list, allowed, value_apply(OP_SUBTRACT, type, value, one));
        }
        for (size_t i = 0; i < BASE_COUNT(odd); i++) offer_choice(&list, allowed, value_of_double(type, odd[i]));
    }
    if (!list.count) offer_choice(&list, allowed, allowed.low);
    return list;
}

static void draw(search *s, const term *input) {
    choices list = choices_for(s->algorithm, input->type, facts_range(s->known, input));
    size_t among = BASE_MIN(list.count, s->breadth);
    s->values[input->id] = among ? list.values[base_random(&s->random) % among] : 0;
}

static remo_word evaluate(const search *s, const term *subject, const tuple *state) {
    if (subject->op == OP_CONSTANT) return subject->value;
    if (subject->op == OP_FIELD) return state->fields[subject->value];
    if (!subject->left) return s->values[subject->id];
    remo_word left = evaluate(s, subject->left, state);
    if (subject->op == OP_CONVERT) return value_convert(subject->left->type, subject->type, left);
    return value_apply(subject->op, subject->left->type, left, subject->right ? evaluate(s, subject->right, state) : 0);
}

static tuple evaluate_row(const search *s, const program_row *row, const tuple *state) {
    tuple result = {{0}};
    for (uint32_t i = 0; i < row->count; i++) result.fields[i] = evaluate(s, row->terms[i], state);
    return result;
}

static bool is_better(const search *s, const tuple *a, const tuple *b) {
    uint32_t i = 0;
    while (i + 1 < s->algorithm->field_count && a->fields[i] == b->fields[i]) i++;
    return program_is_better(s->algorithm, a->fields[i], b->fields[i]);
}

/* False when the guard withholds the offer. */
static bool send(const search *s, const tuple *state, tuple *offer) {
    *offer = evaluate_row(s, &s->algorithm->rule.offer, state);
    return !s->algorithm->rule.guard || evaluate(s, s->algorithm->rule.guard, state);
}

/* False when what was drawn breaks a `require`. */
static bool draw_edge(search *s) {
    for (uint32_t i = 0; i < s->algorithm->edge_input_count; i++) draw(s, s->algorithm->edge_inputs[i].term);
    draw(s, s->algorithm->self);
    for (uint32_t i = 0; i < s->algorithm->requirement_count; i++)
        if (!evaluate(s, s->algorithm->requirements[i], &s->start)) return false;
    return true;
}

static void add_state(search *s, tuple state) {
    bool kept = s->algorithm->length ? state.fields[0] != program_worst(s->algorithm) : is_better(s, &state, &s->start);
    if (s->pool_count < MAX_STATES - 1 && kept) s->pool[s->pool_count++] = state;
}

/* States that some graph leads to, with the start last, since it makes the dullest example. */
static void fill_pool(search *s, const states *found, bool with_guesses) {
    const program *algorithm = s->algorithm;
    s->pool_count = 0;
    draw(s, algorithm->self);
    s->start = evaluate_row(s, &algorithm->start, &s->start);
    for (uint32_t i = 0; i < algorithm->seed_count; i++)
        add_state(s, evaluate_row(s, &algorithm->seeds[i].row, &s->start));
    for (int step = 0; step < WALKED_STATES; step++) {
        tuple offer;
        const tuple *sender = s->pool_count ? &s->pool[s->pool_count - 1] : &s->start;
        if (draw_edge(s) && send(s, sender, &offer)) add_state(s, offer);
    }
    if (with_guesses) {
        choices list = choices_for(algorithm, algorithm->fields[0].term->type, found->from[ORIGIN_OFFER].fields[0]);
        for (size_t i = 0; i < list.count; i++) add_state(s, (tuple){{list.values[i]}});
    }
    if (!algorithm->length || s->start.fields[0] != program_worst(algorithm)) s->pool[s->pool_count++] = s->start;
}

static void put_tuple(search *s, const char *before, const tuple *row, bool named) {
    const program *algorithm = s->algorithm;
    base_bytes_printf(&s->text, "%s%s", before, algorithm->field_count > 1 ? "(" : "");
    for (uint32_t i = 0; i < algorithm->field_count; i++)
        base_bytes_printf(&s->text, "%s%s%s%s", i ? ", " : "", named ? algorithm->fields[i].name : "",
                          named ? " = " : "", value_spell(algorithm->fields[i].term->type, row->fields[i]).text);
    base_bytes_printf(&s->text, "%s", algorithm->field_count > 1 ? ")" : "");
}

static void put_input(search *s, const char *name, const term *input) {
    if (s->shown & input->reads)
        base_bytes_printf(&s->text, "%s%s = %s", s->text.count ? ", " : "with ", name,
                          value_spell(input->type, s->values[input->id]).text);
}

/* Starts the sentence. */
static void put_state(search *s, const char *before, const tuple *state) {
    for (uint32_t i = 0; i < s->algorithm->param_count; i++)
        put_input(s, s->algorithm->params[i].name, s->algorithm->params[i].term);
    for (uint32_t i = 0; i < s->algorithm->edge_input_count; i++)
        put_input(s, s->algorithm->edge_inputs[i].name, s->algorithm->edge_inputs[i].term);
    put_input(s, "self", s->algorithm->self);
    if (s->text.count) base_bytes_printf(&s->text, ": ");
    put_tuple(s, before, state, true);
}

static bool shows_worse_offer(search *s, const tuple *better, const tuple *worse) {
    tuple from_better, from_worse;
    if (!send(s, better, &from_better) || !send(s, worse, &from_worse) ||
        !program_is_better(s->algorithm, from_worse.fields[0], from_better.fields[0]))
        return false;
    put_state(s, "", worse);
    put_tuple(s, " offers ", &from_worse, false);
    put_tuple(s, ", but the better ", better, true);
    put_tuple(s, " offers ", &from_better, false);
    return true;
}

static bool shows_condition_ending(search *s, const tuple *better, const tuple *worse) {
    if (!evaluate(s, s->condition, worse) || evaluate(s, s->condition, better)) return false;
    put_state(s, "it holds at ", worse);
    put_tuple(s, ", but not at the better ", better, true);
    return true;
}

/* One lap condemns a tuple or the k best. A lone value must keep improving, unless rounding is what moved it. */
static bool shows_improvement(search *s, const tuple *state) {
    tuple laps[LAPS + 1] = {*state};
    int count = 0, wanted = s->algorithm->field_count > 1 || s->algorithm->length ? 1 : LAPS;
    while (count < wanted && send(s, &laps[count], &laps[count + 1]) && is_better(s, &laps[count + 1], &laps[count]))
        count++;
    remo_word before = state->fields[0], after = laps[1].fields[0];
    bool by_rounding = count && s->algorithm->fields[0].term->type == REMO_F64 && before != after &&
                       BASE_MAX(before, after) - BASE_MIN(before, after) <= ROUNDING_STEPS;
    if (count < wanted && !by_rounding) return false;
    put_state(s, "", state);
    put_tuple(s, count == LAPS ? " goes round a cycle to " : " offers the better ", &laps[1], false);
    for (int lap = 2; lap <= LAPS && count == LAPS; lap++) put_tuple(s, ", then ", &laps[lap], false);
    if (by_rounding) base_bytes_printf(&s->text, ", through rounding");
    return true;
}

static bool try_pool(search *s, witness_goal goal) {
    for (const tuple *later = s->pool; later < s->pool + s->pool_count; later++) {
        if (goal == WITNESS_IMPROVEMENT && shows_improvement(s, later)) return true;
        for (const tuple *earlier = s->pool; earlier < later && goal != WITNESS_IMPROVEMENT; earlier++) {
            const tuple *better = is_better(s, earlier, later) ? earlier : later;
            const tuple *worse = better == earlier ? later : earlier;
            if ((goal == WITNESS_WORSE_OFFER ? shows_worse_offer : shows_condition_ending)(s, better, worse))
                return true;
        }
    }
    return false;
}

/* The search has no way to make up sets, or all of the k best. */
static bool involves_sets(const program *algorithm, input_set reads) {
    reads |= program_rule_reads(algorithm) | program_row_reads(&algorithm->start);
    for (uint32_t i = 0; i < algorithm->seed_count; i++) reads |= program_row_reads(&algorithm->seeds[i].row);
    for (uint32_t i = 0; i < algorithm->requirement_count; i++) reads |= algorithm->requirements[i]->reads;
    for (uint32_t i = 0; i < algorithm->param_count; i++)
        if (reads & INPUT_PARAM(i) && algorithm->params[i].term->type == REMO_VERTEX_SET) return true;
    return algorithm->merge == REMO_MERGE_UNION || reads & INPUT_RANKING;
}

const char *witness_find(const facts *known, const states *found, witness_goal goal, const term *condition) {
    const program *algorithm = known->algorithm;
    search s = {.known = known, .algorithm = algorithm, .condition = condition};
    s.shown = condition ? condition->reads : program_rule_reads(algorithm);
    if (involves_sets(algorithm, s.shown)) return NULL;
    /* A long program gets fewer trials, so that none takes long. */
    size_t trials = BASE_MIN(TRIALS, 20 * PROGRAM_MAX_TERMS / algorithm->written_terms);
    for (size_t trial = 0; trial < trials; trial++) {
        s.breadth = 1 + trial / 8;
        for (uint32_t i = 0; i < algorithm->param_count; i++) draw(&s, algorithm->params[i].term);
        fill_pool(&s, found, algorithm->field_count == 1 && trial >= trials * 9 / 10);
        if (draw_edge(&s) && try_pool(&s, goal)) return dsl_keep(algorithm->source, s.text.items);
    }
    return NULL;
}
