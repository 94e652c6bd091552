#include "compiler/states.h"

static box empty_box(void) {
    box empty;
    for (size_t i = 0; i < REMO_MAX_FIELDS; i++) empty.fields[i] = RANGE_EMPTY;
    return empty;
}

static box hull(box a, box b) {
    for (size_t i = 0; i < REMO_MAX_FIELDS; i++) a.fields[i] = range_hull(a.fields[i], b.fields[i]);
    return a;
}

/* The first fields that a vertex can come to hold: none that loses to every start value, except among the k best. */
static range holdable(const program *algorithm, const box *start) {
    bool falls = algorithm->merge == REMO_MERGE_MIN;
    remo_word worst = program_worst(algorithm);
    if (algorithm->length) return falls ? (range){0, worst - 1} : (range){worst + 1, UINT64_MAX};
    if (!start) return (range){0, UINT64_MAX};
    return falls ? (range){0, start->fields[0].high} : (range){start->fields[0].low, UINT64_MAX};
}

static box box_of_row(const facts *known, const program_row *row, const box *start) {
    box values = empty_box();
    if (known->impossible) return values;
    for (uint32_t i = 0; i < row->count; i++) values.fields[i] = facts_range(known, row->terms[i]);
    values.fields[0] = range_overlap(values.fields[0], holdable(known->algorithm, start));
    return range_is_empty(values.fields[0]) ? empty_box() : values;
}

void states_assume(facts *known, const box *values) {
    const program *algorithm = known->algorithm;
    if (algorithm->merge == REMO_MERGE_UNION) return;
    for (uint32_t i = 0; i < algorithm->field_count; i++)
        facts_assume_range(known, algorithm->fields[i].term, values->fields[i]);
    if (algorithm->length) return;
    const term *first = algorithm->fields[0].term, *start = algorithm->start.terms[0];
    bool falls = algorithm->merge == REMO_MERGE_MIN;
    facts_assume_order(known, falls ? first : start, falls ? start : first);
}

void states_assume_sending(facts *known, const box *values) {
    states_assume(known, values);
    if (known->algorithm->rule.guard) facts_assume(known, known->algorithm->rule.guard);
}

standing states_offer_standing(const facts *sending) {
    const program *algorithm = sending->algorithm;
    if (sending->impossible) return STANDING_WORSE;
    standing result = STANDING_NO_BETTER;
    for (uint32_t i = 0; i < algorithm->field_count && result == STANDING_NO_BETTER; i++)
        result = trend_standing(sending, algorithm->rule.offer.terms[i], algorithm->fields[i].term);
    return result;
}

bool states_start_is_silent(const facts *at_edge, const states *found) {
    facts sending = *at_edge;
    states_assume_sending(&sending, &found->from[ORIGIN_START]);
    if (at_edge->algorithm->length) return sending.impossible;
    bool same_everywhere = !(program_row_reads(&at_edge->algorithm->start) & INPUT_SELF);
    return sending.impossible || (same_everywhere && states_offer_standing(&sending));
}

static box offers_from(const facts *at_edge, const box *senders, const box *start) {
    facts sending = *at_edge;
    states_assume_sending(&sending, senders);
    return box_of_row(&sending, &at_edge->algorithm->rule.offer, start);
}

/* What a field of a tuple can come to when every edge only adds to it or takes from it. */
static range counter_limits(const facts *at_edge, uint32_t field, range first) {
    const program *algorithm = at_edge->algorithm;
    const term *offer = algorithm->rule.offer.terms[field], *counter = algorithm->fields[field].term;
    range unlimited = {0, UINT64_MAX};
    if (algorithm->field_count == 1 || (offer->op != OP_ADD && offer->op != OP_SUBTRACT)) return unlimited;
    const term *step = offer->left->id == counter->id                           ? offer->right
                       : offer->right->id == counter->id && offer->op == OP_ADD ? offer->left
                                                                                : NULL;
    if (!step || step->reads & INPUT_STATE) return unlimited;

    remo_type type = offer->type;
    /* Rounding can at most double a step. */
    remo_word edges = value_of_double(type, (type == REMO_F64 ? 2 : 1) * STATES_LONGEST_PATH);
    range steps = facts_range(at_edge, step), limits = first;
    for (int corner = 0; corner < 4; corner++) {
        remo_word total = value_apply(OP_MULTIPLY, type, corner & 1 ? steps.high : steps.low, edges);
        remo_word end = value_apply(offer->op, type, corner & 2 ? first.high : first.low, total);
        /* A total that hit the end of its type says nothing about where the sum stops. */
        if (total == value_lowest(type) && total != value_of_double(type, 0)) return unlimited;
        if (total == value_highest(type) && offer->op == OP_SUBTRACT) return unlimited;
        limits = range_hull(limits, (range){end, end});
    }
    return limits;
}

/* An end that has moved jumps to the next landmark, so that the search ends within a few rounds. */
static range widened(remo_type type, range before, range after) {
    range wide = {after.low < before.low ? value_lowest(type) : before.low,
                  after.high > before.high ? value_highest(type) : before.high};
    for (int landmark = -1; landmark <= 1 && value_is_number(type); landmark++) {
        remo_word value = value_of_double(type, landmark);
        if (wide.low < value && value <= BASE_MIN(after.low, before.low)) wide.low = value;
        if (wide.high > value && value >= BASE_MAX(after.high, before.high)) wide.high = value;
    }
    return wide;
}

/* The smallest box found that holds `first` and everything offered from within itself. */
static box close_under_offers(const facts *at_edge, box first, const box *start) {
    const program *algorithm = at_edge->algorithm;
    if (range_is_empty(first.fields[0])) return first;
    box closed = first, next, limits = first;
    for (uint32_t i = 0; i < algorithm->field_count; i++)
        limits.fields[i] = counter_limits(at_edge, i, first.fields[i]);
    for (bool grew = true; grew;) {
        next = hull(first, offers_from(at_edge, &closed, start));
        grew = false;
        for (uint32_t i = 0; i < algorithm->field_count; i++) {
            range before = closed.fields[i], after = range_overlap(next.fields[i], limits.fields[i]);
            next.fields[i] = after;
            closed.fields[i] = range_overlap(widened(algorithm->fields[i].term->type, before, after), limits.fields[i]);
            grew |= after.low < before.low || after.high > before.high;
        }
    }
    return next;
}

states states_find(const facts *at_vertex, const facts *at_edge) {
    const program *algorithm = at_vertex->algorithm;
    states found = {{empty_box(), empty_box(), empty_box()}, empty_box()};
    if (algorithm->merge == REMO_MERGE_UNION) return found;
    box *start = &found.from[ORIGIN_START], *seeded = &found.from[ORIGIN_SEED];
    *start = box_of_row(at_vertex, &algorithm->start, NULL);
    for (uint32_t i = 0; i < algorithm->seed_count; i++)
        *seeded = hull(*seeded, box_of_row(at_vertex, &algorithm->seeds[i].row, start));

    box first = offers_from(at_edge, seeded, start);
    if (!states_start_is_silent(at_edge, &found)) first = hull(first, offers_from(at_edge, start, start));
    found.from[ORIGIN_OFFER] = close_under_offers(at_edge, first, start);
    found.all = hull(hull(*start, *seeded), found.from[ORIGIN_OFFER]);
    return found;
}
