/* Makes one edge of a pair's records: under sum, min, max and count, and under `last` where rules read properties or
 * contacts. The graph hears of it once a cut, however many records came and went.
 *
 * A short list is read afresh each time. A long one keeps a summary, which follows each change unless a record goes
 * that was the least, the greatest or the latest. */
#include "base/exact_sum.h"
#include "engine/core/requirements.h"
#include "engine/time/state.h"

enum { LONG_LIST = 16 };

/* For one value of the records. */
typedef struct {
    double value;
    time_stamp stamp; /* of the record that gives it, if any does */
} choice;

typedef struct {
    graph_key first, second;
    size_t count;
    bool is_stale;
    choice choices[]; /* under `sum`, a base_exact_sum each instead */
} summary;

static base_exact_sum *sums_of(summary *all) { return (base_exact_sum *)all->choices; }

static size_t summary_bytes(const engine_time *time) {
    return sizeof(summary) +
           time->value_count * (time->rule == REMO_REPEATS_SUM ? sizeof(base_exact_sum) : sizeof(choice));
}

/* Of two pairs that share one, the second goes without a summary. */
static graph_key summary_key(graph_key first, graph_key second) { return base_mix(base_mix(first) + second) >> 1 | 1; }

static summary *kept_summary(const engine_time *time, graph_key first, graph_key second) {
    summary **kept = time->summaries.count ? graph_map_find(&time->summaries, summary_key(first, second)) : NULL;
    return kept && (*kept)->first == first && (*kept)->second == second ? *kept : NULL;
}

void time_forget_summaries(engine_time *time) {
    GRAPH_EACH_ENTRY(key, kept, &time->summaries) free(*(summary **)kept);
    graph_map_clear(&time->summaries, &time->rank->graph.arena);
}

/* Ties go to the later record, which is the later to expire. */
static bool is_better(remo_repeats rule, choice given, choice held) {
    if (given.value == held.value || (rule != REMO_REPEATS_MIN && rule != REMO_REPEATS_MAX))
        return time_is_later(given.stamp, held.stamp);
    return (given.value < held.value) == (rule == REMO_REPEATS_MIN);
}

static void count_in(const engine_time *time, summary *all, const time_row *row, int sign) {
    all->count += (size_t)sign;
    for (size_t i = time->rule == REMO_REPEATS_COUNT; i < time->value_count; i++) {
        choice given = {row->values[i], TIME_STAMP_IN(row)};
        if (isnan(given.value)) continue;
        if (time->rule == REMO_REPEATS_SUM)
            base_exact_sum_add(&sums_of(all)[i], given.value, sign);
        else if (sign < 0)
            all->is_stale |= all->choices[i].stamp.order == row->order;
        else if (!all->choices[i].stamp.order || is_better(time->rule, given, all->choices[i]))
            all->choices[i] = given;
    }
}

void time_revise(engine_time *time, uint64_t *list, const time_row *row, int sign) {
    summary *kept = kept_summary(time, row->first, row->second);
    if (kept) count_in(time, kept, row, sign);
    if (time->is_quiet || *list & TIME_INDEX_REVISED) return;
    *list |= TIME_INDEX_REVISED;
    BASE_PUSH(time->revised, row->first);
    BASE_PUSH(time->revised, row->second);
}

#define EACH_ROW(row, time, newest) /* NOLINTBEGIN(bugprone-macro-parentheses) */ \
    for (const time_row *row = time_row_at(&(time)->records, newest); row;        \
         row = row->older ? time_row_at(&(time)->records, row->older)             \
                          : NULL) /* NOLINTEND(bugprone-macro-parentheses) */

static void keep(engine_time *time, const summary *all) {
    bool added;
    summary **place = graph_map_put(&time->summaries, &time->rank->graph.arena, summary_key(all->first, all->second),
                                    sizeof *place, &added);
    if (added) *place = memcpy(base_alloc(1, summary_bytes(time)), all, summary_bytes(time));
}

/* Returns the pair's own summary, or `scratch`. */
static summary *summarize(engine_time *time, graph_key first, graph_key second, time_row_id newest, summary *scratch) {
    summary *kept = kept_summary(time, first, second);
    if (kept && !kept->is_stale && kept->count >= LONG_LIST / 2) return kept;
    if (kept) graph_map_remove(&time->summaries, &time->rank->graph.arena, summary_key(first, second));
    free(kept);
    memset(scratch, 0, summary_bytes(time));
    *scratch = (summary){.first = first, .second = second};
    if (newest) EACH_ROW(row, time, newest) count_in(time, scratch, row, 1);
    if (scratch->count >= LONG_LIST) keep(time, scratch);
    return scratch;
}

static int compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Each time once, rising. */
static void add_contacts(const engine_time *time, time_row_id newest, engine_doubles *values) {
    size_t from = values->count, count = 0;
    EACH_ROW(row, time, newest) BASE_PUSH(*values, io_time_to_f64(row->time));
    double *times = values->items + from, *end = values->items + values->count;
    bool rises = true, falls = true;
    for (const double *at = times + 1; at < end; at++) rises &= at[-1] <= *at, falls &= at[-1] >= *at;
    if (!rises && !falls) qsort(times, (size_t)(end - times), sizeof *times, compare_doubles);
    for (double *low = times, *high = end - 1; falls && low < high; low++, high--) {
        double swapped = *low;
        *low = *high, *high = swapped;
    }
    for (const double *at = times; at < end; at++)
        if (!count || *at != times[count - 1]) times[count++] = *at;
    values->count = from + count;
}

static void describe(const engine_time *time, summary *all, time_row_id newest, engine_doubles *values) {
    values->count = time->value_count;
    for (size_t i = 0; i < values->count; i++)
        values->items[i] =
            time->rule == REMO_REPEATS_SUM ? base_exact_sum_read(&sums_of(all)[i]) : all->choices[i].value;
    if (time->rule == REMO_REPEATS_COUNT) values->items[0] = (double)all->count;
    if (time->rank->config->keeps_contacts) add_contacts(time, newest, values);
}

/* Each record has kept the programs' `require` lines, but their sum may not. */
static bool breaks_requirement(engine_time *time, const engine_doubles *values) {
    base_error cause;
    if (time->rule == REMO_REPEATS_LAST ||
        !engine_requirements_check(time->rank->config, values->items[0], values->items + 1, &cause))
        return false;
    engine_fail_with(time->rank, "under --repeats %s, the records of a pair make an edge on which %.800s",
                     engine_repeats_name(time->rule), cause.message);
    return true;
}

bool time_publish(engine_time *time) {
    size_t count = BASE_MIN(time->revised.count / 2, ENGINE_CHUNK);
    if (!count) return false;
    time_query queries[ENGINE_CHUNK];
    const graph_key *ends = time->revised.items + (time->revised.count -= 2 * count);
    for (size_t i = 0; i < count; i++) queries[i] = time_list_of(ends[2 * i], ends[2 * i + 1]);
    time_index_prefetch(&time->index, queries, count);
    engine_doubles values = {.items = base_alloc(time->value_count, sizeof(double)), .capacity = time->value_count};
    summary *scratch = base_alloc(1, summary_bytes(time));
    for (const time_query *pair = queries; pair < queries + count; pair++) {
        uint64_t *list = time_index_find(&time->index, *pair);
        if (*list && !(*list & TIME_INDEX_REVISED)) continue; /* it was listed twice */
        *list &= ~TIME_INDEX_REVISED;
        summary *all = summarize(time, pair->first, pair->second, (time_row_id)*list, scratch);
        if (!*list) {
            time_change(time, pair->first | ENGINE_MARK, pair->second, 0);
            continue;
        }
        describe(time, all, (time_row_id)*list, &values);
        if (breaks_requirement(time, &values)) break;
        double number =
            time->details ? engine_details_issue(time->details, pair->first, pair->second, &values) : values.items[0];
        if (number || !time->details) time_change(time, pair->first, pair->second, number);
    }
    free(scratch);
    free(values.items);
    time_flush_changes(time);
    return true;
}
