#include "compiler/program.h"

static bool same_term(const term *a, const term *b) { return a == b || (a && b && a->id == b->id); }

static bool written_alike(const term *a, const term *b) {
    if (a->op != b->op || a->type != b->type || a->value != b->value) return false;
    bool commutes = a->op == OP_ADD || a->op == OP_MULTIPLY || a->op == OP_MIN || a->op == OP_MAX || a->op == OP_EQUAL;
    return (same_term(a->left, b->left) && same_term(a->right, b->right)) ||
           (commutes && same_term(a->left, b->right) && same_term(a->right, b->left));
}

static input_set inputs_of(const term *draft) {
    switch (draft->op) {
    case OP_PARAM: return INPUT_PARAM(draft->value);
    case OP_FIELD: return INPUT_FIELD(draft->value);
    case OP_WEIGHT: return INPUT_WEIGHT;
    case OP_TIME: return INPUT_TIME;
    case OP_PROPERTY: return INPUT_PROPERTY(draft->value);
    case OP_SELF: return INPUT_SELF;
    case OP_DEGREE: return INPUT_DEGREE;
    case OP_STRENGTH: return INPUT_STRENGTH;
    case OP_RANKED_COUNT:
    case OP_RANKED_BEST:
    case OP_RANKED_KTH: return INPUT_RANKING | INPUT_FIELD(0);
    default: return (draft->left ? draft->left->reads : 0) | (draft->right ? draft->right->reads : 0);
    }
}

static term folded(term draft) {
    const term *left = draft.left;
    remo_word value = draft.op == OP_CONVERT
                          ? value_convert(left->type, draft.type, left->value)
                          : value_apply(draft.op, left->type, left->value, draft.right ? draft.right->value : 0);
    return (term){.op = OP_CONSTANT, .type = draft.type, .span = draft.span, .value = value};
}

const term *program_add_term(program *algorithm, term draft) {
    term *added = dsl_alloc(algorithm->source, 1, sizeof *added);
    draft.reads = inputs_of(&draft);
    *added = draft.left && !draft.reads ? folded(draft) : draft;
    if (++algorithm->written_terms > PROGRAM_MAX_TERMS) return added;
    added->id = 0;
    while (added->id < algorithm->term_count && !written_alike(added, algorithm->terms[added->id])) added->id++;
    if (added->id == algorithm->term_count) algorithm->terms[algorithm->term_count++] = added;
    return added;
}

input_set program_row_reads(const program_row *row) {
    input_set reads = 0;
    for (uint32_t i = 0; i < row->count; i++) reads |= row->terms[i]->reads;
    return reads;
}

static input_set reads_of(const program_rule *rule) {
    return program_row_reads(&rule->offer) | (rule->guard ? rule->guard->reads : 0);
}

input_set program_rule_reads(const program *algorithm) {
    return reads_of(&algorithm->rule) | reads_of(&algorithm->second_rule);
}

static const term *edge_conjuncts(dsl_source *source, const term *condition) {
    if (!(condition->reads & ~(INPUT_PARAMS | INPUT_EDGE))) return condition;
    if (condition->op != OP_MIN) return NULL; /* `and` is held as the lesser of two bools */
    const term *left = edge_conjuncts(source, condition->left), *right = edge_conjuncts(source, condition->right);
    if (!left || !right) return left ? left : right;
    term *both = dsl_alloc(source, 1, sizeof *both);
    *both = (term){.op = OP_MIN, .type = REMO_BOOL, .span = condition->span, .left = left, .right = right};
    both->reads = inputs_of(both);
    return both;
}

const term *program_admission(const program *algorithm) {
    const term *guard = algorithm->rule.guard;
    return guard && algorithm->merge != REMO_MERGE_SUM ? edge_conjuncts(algorithm->source, guard) : NULL;
}
