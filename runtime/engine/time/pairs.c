/* Which records of a pair are in the view. Of two events that contradict each other the later stamp wins, whichever
 * came first, so a removal stays as a row for as long as an earlier add may still arrive. */
#include "engine/core/naming.h"
#include "engine/time/horizon.h"
#include "engine/time/state.h"

BASE_INLINE time_row *row_at(const engine_time *time, uint64_t entry) {
    return time_row_at(&time->records, (time_row_id)entry);
}

BASE_INLINE uint64_t *link_row(engine_time *time, time_row_id id, time_query query, uint64_t *list) {
    row_at(time, id)->older = (time_row_id)*list;
    if (*list) row_at(time, *list)->newer = id;
    time_index_point(&time->index, list, query, id);
    return list;
}

/* Until now there have been only adds with no key. */
static void start_index(engine_time *time) {
    time_index_make_room(&time->index, time->records.count);
    for (time_row_id id = 0; (id = time_records_next(&time->records, id));) {
        time_query query = time_list_of(row_at(time, id)->first, row_at(time, id)->second);
        link_row(time, id, query, time_index_find(&time->index, query));
    }
}

void time_prepare_for(engine_time *time, const uint64_t *events, size_t count) {
    size_t stride = time->rank->timed_words;
    if (!time->index.entries) {
        bool is_needed = time->rule != REMO_REPEATS_EACH;
        for (size_t i = 0; i < count; i++)
            is_needed |= events[i * stride + TIMED_FIRST] & ENGINE_MARK || time_key_of(time, events + i * stride);
        if (!is_needed) return;
        start_index(time);
    }
    time_index_make_room(&time->index, 2 * count);
    time_query queries[2 * ENGINE_CHUNK];
    size_t asked = 0;
    for (const uint64_t *event = events; event < events + count * stride; event += stride) {
        graph_key first = event[TIMED_FIRST] & ~ENGINE_MARK;
        uint64_t key = time_key_of(time, event);
        queries[asked++] = time_list_of(first, event[TIMED_SECOND]);
        if (key || time->removals[1] || first != event[TIMED_FIRST])
            queries[asked++] = time_latest_of(first, event[TIMED_SECOND], key);
    }
    time_index_prefetch(&time->index, queries, asked);
}

/* Under `each`, a record's details have its order for a handle. */
BASE_INLINE double number_of(const engine_time *time, const time_row *row) {
    return time->details ? (double)row->order + 1 : row->values[0];
}

void time_show_row(engine_time *time, time_row *row) {
    row->is_hidden = false;
    if (time->details && !time->is_quiet) {
        double values[1 + REMO_MAX_PROPERTIES + 1];
        for (size_t i = 0; i < time->value_count; i++) values[i] = isnan(row->values[i]) ? 0 : row->values[i];
        values[time->value_count] = io_time_to_f64(row->time);
        engine_details_share(time->details, number_of(time, row), row->second, values,
                             time->value_count + time->rank->config->keeps_contacts);
    }
    time_change(time, row->first, row->second, number_of(time, row));
}

static void unlink_row(engine_time *time, const time_row *row) {
    time_query query = time_list_of(row->first, row->second);
    uint64_t *list = !row->newer || time->revises ? time_index_find(&time->index, query) : NULL;
    if (time->revises) time_revise(time, list, row, -1);
    if (row->older) row_at(time, row->older)->newer = row->newer;
    if (row->newer) {
        row_at(time, row->newer)->older = row->older;
    } else if (row->older) {
        time_index_point(&time->index, list, query, row->older);
    } else {
        time_index_erase(&time->index, list);
        if (time->rule == REMO_REPEATS_LAST && !time->revises)
            time_change(time, row->first | ENGINE_MARK, row->second, 0);
    }
}

void time_drop_row(engine_time *time, time_row_id id) {
    const time_row *row = row_at(time, id);
    if (BASE_UNLIKELY(time->saving)) time_save_row(time, id);
    uint64_t key = time_row_key(&time->records, id);
    if (key || row->removes)
        time_index_erase(&time->index, time_index_find(&time->index, time_latest_of(row->first, row->second, key)));
    if (row->removes) {
        time->removals[row->second != 0] -= !key;
        if (!row->second) engine_naming_note_gone(time->rank->naming, row->first);
    } else {
        if (time->index.entries) unlink_row(time, row);
        if (time->rule == REMO_REPEATS_EACH) {
            time->rank->totals.edges--;
            if (!row->is_hidden) time_change(time, row->first | ENGINE_MARK, row->second, number_of(time, row));
        }
    }
    time_records_remove(&time->records, id);
}

bool time_drop_due(engine_time *time, bool removals, io_time until) {
    time_row_id due[ENGINE_CHUNK];
    size_t count = time_records_take_due(&time->records, removals, until, due);
    if (time->index.entries) {
        time_query queries[ENGINE_CHUNK];
        for (size_t i = 0; i < count; i++)
            queries[i] = time_query_of(row_at(time, due[i])->first, row_at(time, due[i])->second, 0,
                                       removals ? 0 : TIME_INDEX_LIST);
        time_index_prefetch(&time->index, queries, count);
    }
    for (size_t i = 0; i < count; i++) time_drop_row(time, due[i]);
    time_flush_changes(time);
    return count;
}

BASE_INLINE time_row_id latest_row(const engine_time *time, graph_key first, graph_key second, uint64_t key) {
    return key || time->removals[second != 0]
               ? (time_row_id)*time_index_find(&time->index, time_latest_of(first, second, key))
               : 0;
}

BASE_INLINE time_stamp stamp_at(const engine_time *time, time_row_id id) {
    return id ? TIME_STAMP_IN(row_at(time, id)) : (time_stamp){0};
}

time_stamp time_last_removal(const engine_time *time, graph_key first, graph_key second) {
    return stamp_at(time, latest_row(time, first, second, 0));
}

static void make_latest(engine_time *time, time_row_id id, uint64_t key) {
    time_query query = time_latest_of(row_at(time, id)->first, row_at(time, id)->second, key);
    time_index_point(&time->index, time_index_find(&time->index, query), query, id);
}

/* Whether one add hides a value of the other that a program reads, while both are in one window. */
static bool overwrites(const engine_time *time, const time_row *a, const time_row *b) {
    bool differs = false;
    for (size_t i = !time->weight_is_read; i < time->value_count; i++)
        differs |= islessgreater(a->values[i], b->values[i]);
    return differs && BASE_MIN(a->time, b->time) > engine_horizon_expired(time->options, BASE_MAX(a->time, b->time));
}

/* Under `last`, and where contacts are not read, an add matters only for a value that no later one gives. */
static void drop_shadowed(engine_time *time, time_row_id newest) {
    time_row_id givers[1 + REMO_MAX_PROPERTIES] = {0};
    size_t count = BASE_MAX(time->value_count, 1);
    for (time_row_id id = newest; id; id = row_at(time, id)->older)
        for (size_t i = 0; i < count; i++)
            if ((!i || !isnan(row_at(time, id)->values[i])) &&
                time_is_later(stamp_at(time, id), stamp_at(time, givers[i])))
                givers[i] = id;
    for (time_row_id id = newest, older; id; id = older) {
        older = row_at(time, id)->older;
        size_t i = 0;
        while (i < count && givers[i] != id) i++;
        if (i == count) time_drop_row(time, id);
    }
}

static void keep_last(engine_time *time, time_row_id id, time_row_id removal) {
    const time_row *row = row_at(time, id), *older = row->older ? row_at(time, row->older) : NULL;
    time->rank->totals.overwritten += older && overwrites(time, row, older);
    if (!time->revises) {
        double weight = time->value_count ? row->values[0] : 1;
        if (!older || (time->value_count && weight != older->values[0] &&
                       time_is_later(TIME_STAMP_IN(row), TIME_STAMP_IN(older))))
            time_change(time, row->first, row->second, weight);
        if (removal) time_drop_row(time, removal); /* this add now stands in the way of earlier ones */
    }
    if (older && !time->rank->config->keeps_contacts) drop_shadowed(time, id);
}

void time_add_record(engine_time *time, const uint64_t *event, bool is_hidden) {
    graph_key first = event[TIMED_FIRST], second = event[TIMED_SECOND];
    uint64_t key = time_key_of(time, event);
    time_row_id removal = latest_row(time, first, second, 0), rival = key ? latest_row(time, first, second, key) : 0;
    if (BASE_UNLIKELY(removal || rival)) {
        if (!time_is_later(time_stamp_of(event), stamp_at(time, removal)) ||
            !time_is_later(time_stamp_of(event), stamp_at(time, rival)))
            return;
        if (rival) time_drop_row(time, rival);
    }
    time_row_id id = time_records_add(&time->records, event, key);
    time_row *row = row_at(time, id);
    for (size_t i = 0; i < time->value_count; i++) row->values[i] = engine_word_to_weight(event[TIMED_WEIGHT + i]);
    if (time->index.entries) {
        if (key) make_latest(time, id, key);
        time_query query = time_list_of(first, second);
        uint64_t *list = link_row(time, id, query, time_index_find(&time->index, query));
        if (time->revises) time_revise(time, list, row, 1);
    }
    if (time->rule == REMO_REPEATS_LAST) keep_last(time, id, removal);
    if (time->rule != REMO_REPEATS_EACH) return;
    time->rank->totals.edges++;
    row->is_hidden = true;
    if (!is_hidden) time_show_row(time, row);
}

bool time_add_removal(engine_time *time, const uint64_t *event, bool *found) {
    graph_key first = event[TIMED_FIRST] & ~ENGINE_MARK, second = event[TIMED_SECOND];
    uint64_t key = second ? time_key_of(time, event) : 0;
    time_stamp stamp = time_stamp_of(event);
    time_row_id rival = latest_row(time, first, second, key);
    if (!time_is_later(stamp, stamp_at(time, rival))) return false;
    time_row_id newest = key || !second ? 0 : (time_row_id)*time_index_find(&time->index, time_list_of(first, second));
    *found = newest || (rival && !row_at(time, rival)->removes);
    if (rival) time_drop_row(time, rival);
    for (time_row_id id = newest, older; id; id = older) {
        older = row_at(time, id)->older;
        if (!time_is_later(stamp_at(time, id), stamp)) time_drop_row(time, id);
    }
    if (second && stamp.time <= engine_horizon_in_order(time->options)) return true;
    make_latest(time, time_records_add(&time->records, event, key), key);
    time->removals[second != 0] += !key;
    return true;
}
