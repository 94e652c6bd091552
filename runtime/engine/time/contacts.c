/* An edge whose details some rule may read keeps its adds, not only the latest: each is a contact, and each property
 * comes from the latest add that gave it. The graph hears of them once a cut, however many there were. */
#include <math.h>

#include "engine/time/details.h"
#include "engine/time/horizon.h"
#include "engine/time/ledger.h"

enum { CONTACT_TIME, CONTACT_ORDER, CONTACT_WEIGHT, CONTACT_NUMBERS };

static size_t stride_of(const engine_time *time) { return time->rank->timed_words - TIMED_TIME; }
static time_stamp stamp_at(const uint64_t *contact) {
    return (time_stamp){(io_time)contact[CONTACT_TIME], contact[CONTACT_ORDER]};
}

void time_contacts_free(time_edge *edge) {
    if (edge->contacts) free(edge->contacts->words.items);
    free(edge->contacts);
    edge->contacts = NULL;
}

static void revise(engine_time *time, time_edge *edge) {
    if (time->is_quiet) edge->is_present = true;
    if (time->is_quiet || edge->contacts->is_listed) return;
    edge->contacts->is_listed = true;
    BASE_PUSH(time->revised, edge->first);
    BASE_PUSH(time->revised, edge->second);
}

void time_contacts_prune(engine_time *time, time_edge *edge, time_stamp until) {
    time_contacts *contacts = edge->contacts;
    size_t gone = 0;
    while (contacts && gone < contacts->words.count && !time_is_later(stamp_at(contacts->words.items + gone), until))
        gone += stride_of(time);
    if (!gone) return;
    if (time->saving) time_spare_edge(time, edge);
    memmove(contacts->words.items, contacts->words.items + gone, (contacts->words.count -= gone) * sizeof(uint64_t));
    revise(time, edge);
}

/* Where times are not read, an add matters only for a property that no later one gives. */
static void drop_shadowed(const engine_time *time, time_contacts *contacts) {
    size_t stride = stride_of(time), kept = contacts->words.count;
    uint64_t *words = contacts->words.items, given = 0;
    for (size_t at = kept; at;) {
        uint64_t gives = 1;
        at -= stride;
        for (size_t i = CONTACT_NUMBERS; i < stride; i++)
            gives |= (uint64_t)!isnan(engine_word_to_weight(words[at + i])) << i;
        if (gives & ~given) memmove(words + (kept -= stride), words + at, stride * sizeof *words);
        given |= gives;
    }
    memmove(words, words + kept, (contacts->words.count -= kept) * sizeof *words);
}

static void add_contact(engine_time *time, time_edge *edge, const uint64_t *event) {
    time_contacts *contacts = edge->contacts ? edge->contacts : (edge->contacts = base_alloc(1, sizeof *contacts));
    size_t stride = stride_of(time), count = contacts->words.count, at = count;
    while (at && time_is_later(stamp_at(contacts->words.items + at - stride), time_stamp_of(event))) at -= stride;
    if (at && contacts->words.items[at - stride + CONTACT_ORDER] == event[TIMED_ORDER]) return;
    if (time->saving && !time->rank->config->keeps_contacts) time_spare_edge(time, edge);
    if (count + stride > contacts->words.capacity)
        contacts->words.items =
            base_resize(contacts->words.items, contacts->words.capacity = 2 * count + stride, sizeof(uint64_t));
    uint64_t *place = contacts->words.items + at;
    memmove(place + stride, place, (count - at) * sizeof *place);
    memcpy(place, event + TIMED_TIME, stride * sizeof *place);
    contacts->words.count += stride;
    if (!time->rank->config->keeps_contacts) drop_shadowed(time, contacts);
    if (time->options->window) time_schedule(&time->expiries, edge->first, edge->second, (io_time)event[TIMED_TIME]);
    revise(time, edge);
}

void time_contacts_apply(engine_time *time, time_edge *edge, const uint64_t *event, bool from_stream) {
    time_stamp stamp = time_stamp_of(event);
    if (!time_is_later(stamp, time_edge_stamp(edge))) return;
    if (!(event[TIMED_FIRST] & ENGINE_MARK)) {
        add_contact(time, edge, event);
        return;
    }
    time->rank->totals.absent_removals += from_stream && !(edge->contacts && edge->contacts->words.count);
    if (time->saving) time_spare_edge(time, edge);
    time_contacts_prune(time, edge, stamp);
    edge->time = stamp.time;
    edge->order = stamp.order;
    if (engine_horizon_forgets(time->options)) time_schedule(&time->tombstones, edge->first, edge->second, stamp.time);
}

static void describe(const engine_time *time, const time_contacts *contacts, engine_doubles *values) {
    size_t stride = stride_of(time);
    const uint64_t *words = contacts->words.items, *end = words + contacts->words.count;
    for (size_t i = CONTACT_WEIGHT; i < stride; i++) {
        double value = NAN;
        for (const uint64_t *contact = end; isnan(value) && contact > words;)
            value = engine_word_to_weight((contact -= stride)[i]);
        BASE_PUSH(*values, isnan(value) ? 0 : value);
    }
    for (const uint64_t *contact = words; contact < end && time->rank->config->keeps_contacts; contact += stride)
        if (contact == words || contact[CONTACT_TIME] != (contact - stride)[CONTACT_TIME])
            BASE_PUSH(*values, io_time_to_f64((io_time)contact[CONTACT_TIME]));
}

bool time_contacts_publish(engine_time *time) {
    engine_doubles values = {0};
    size_t done = 0;
    for (; done < ENGINE_DRAIN_EDGES && time->revised.count; done += 1 + values.count) {
        graph_key second = time->revised.items[--time->revised.count],
                  first = time->revised.items[--time->revised.count];
        time_edge *edge = (time_edge *)time_table_find(&time->edges, first, second);
        edge->contacts->is_listed = false;
        values.count = 0;
        bool was_present = edge->is_present;
        if ((edge->is_present = edge->contacts->words.count > 0)) {
            describe(time, edge->contacts, &values);
            double handle = engine_details_issue(time->details, first, second, &values);
            if (handle) time_change(time, first, second, engine_weight_to_word(handle));
            continue;
        }
        if (was_present) time_change(time, first | ENGINE_MARK, second, 0);
        time_contacts_free(edge);
        if (!edge->order || edge->time <= time->forgotten) time_erase(time, &time->edges, edge);
    }
    free(values.items);
    time_flush_changes(time);
    return done;
}
