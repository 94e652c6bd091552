/* --verify. Rank 0 keeps a copy of every event as it was read, and at the end holds the ranks' rows against an answer
 * that reference.h works out from those alone. */

#include <inttypes.h>
#include <math.h>

#include "engine/core/cells.h"
#include "engine/core/naming.h"
#include "engine/input/reader.h"
#include "engine/output/verify/reference.h"
#include "engine/time/horizon.h"

enum { MOST_LISTED = 100 };

enum {
    LOGGED_EVENTS, /* see engine_reader_copy_events */
    FINAL_ROWS     /* [ key ][ row ][ text ] */
};

extern const engine_part engine_verify_part;

typedef struct {
    engine_rank *rank;
    graph_slot next_slot;
    BASE_VECTOR(engine_logged_event) events;
    BASE_VECTOR(double) numbers; /* the events' properties, in turn */
    BASE_VECTOR(uint64_t) rows;  /* [ key ][ row ] for each */
    graph_names names;
} engine_verify;

static void init(void *self) {
    engine_verify *verify = self;
    engine_reader_copy_events(ENGINE_PART(verify->rank, reader),
                              engine_tag(verify->rank, &engine_verify_part, LOGGED_EVENTS));
}

static void release(void *self) {
    engine_verify *verify = self;
    free(verify->events.items);
    free(verify->numbers.items);
    free(verify->rows.items);
    graph_names_free(&verify->names);
}

static bool has_rows_to_send(void *self) {
    const engine_verify *verify = self;
    return verify->rank->phase == PHASE_OVER && !(verify->rank->cut.flags & CUT_FAILED) &&
           verify->next_slot < verify->rank->graph.slots;
}

static bool send_rows(void *self) {
    engine_verify *verify = self;
    engine_rank *rank = verify->rank;
    size_t words = rank->config->programs->row_words,
           end = BASE_MIN(rank->graph.slots, (size_t)verify->next_slot + ENGINE_CHUNK);
    if (!has_rows_to_send(verify) || net_congested(rank->net, NET_SERVICE)) return false;
    uint32_t tag = engine_tag(rank, &engine_verify_part, FINAL_ROWS);
    for (; verify->next_slot < end; verify->next_slot++) {
        if (!engine_has_row(rank, verify->next_slot)) continue;
        graph_key key = rank->graph.keys[verify->next_slot];
        base_text name = graph_key_is_named(key) ? engine_naming_own(rank->naming, key) : (base_text){0};
        uint64_t *record = net_outbox_add(&rank->service, 0, tag, 1 + words + engine_text_words(name.length));
        record[0] = key;
        engine_copy_row(rank, verify->next_slot, record + 1);
        engine_text_write(record + 1 + words, name);
    }
    return true;
}

static void hear(void *self, const engine_message *message) {
    engine_verify *verify = self;
    const uint64_t *record = message->words, *end = record + message->length;
    if (message->kind == LOGGED_EVENTS) {
        size_t properties = verify->rank->config->reading.property_count;
        bool has_keys = engine_keeps_records(verify->rank->config);
        for (; record < end; record += TIMED_WEIGHT + 1 + properties + has_keys) {
            BASE_PUSH(verify->events, (engine_logged_event){.position = record[TIMED_ORDER] - 1,
                                                            .time = (io_time)record[TIMED_TIME],
                                                            .src = record[TIMED_FIRST] & ~ENGINE_MARK,
                                                            .dst = record[TIMED_SECOND] & ~ENGINE_MARK,
                                                            .weight = engine_word_to_weight(record[TIMED_WEIGHT]),
                                                            .arrival = verify->events.count,
                                                            .removes = (record[TIMED_FIRST] & ENGINE_MARK) != 0,
                                                            .key = has_keys ? record[TIMED_WEIGHT + 1 + properties] : 0,
                                                            .keeps_least = (record[TIMED_SECOND] & ENGINE_MARK) != 0});
            for (size_t i = 1; i <= properties; i++)
                BASE_PUSH(verify->numbers, engine_word_to_weight(record[TIMED_WEIGHT + i]));
        }
        return;
    }
    size_t words = 1 + verify->rank->config->programs->row_words;
    for (; record < end; record += words + engine_text_words(record[words])) {
        for (size_t i = 0; i < words; i++) BASE_PUSH(verify->rows, record[i]);
        if (graph_key_is_named(record[0]))
            graph_names_note(&verify->names, record[0], engine_text_read(record + words));
    }
}

static void describe_row(base_bytes *text, engine_verify *verify, engine_cells *cells, graph_key key,
                         const remo_word *row) {
    if (!row) {
        base_bytes_printf(text, "absent");
        return;
    }
    engine_cells_fill(cells, key, row, &verify->names);
    for (size_t i = 1; i < cells->programs->columns.count; i++) {
        base_bytes_printf(text, "%s%s=", i > 1 ? " " : "", cells->programs->columns.items[i]);
        io_json_write_cell(text, &cells->cells[i]);
    }
    if (cells->programs->columns.count == 1) base_bytes_printf(text, "present");
}

static void list_difference(engine_verify *verify, graph_key key, const remo_word *got, const remo_word *right) {
    const engine_programs *programs = verify->rank->config->programs;
    io_cell vertex = {.kind = IO_CELL_ID, .id = engine_id_look_up(programs, &verify->names, key)};
    engine_cells cells;
    engine_cells_init(&cells, programs);
    base_bytes text = {0};
    base_bytes_printf(&text, "vertex ");
    io_json_write_cell(&text, &vertex);
    base_bytes_printf(&text, " is ");
    describe_row(&text, verify, &cells, key, got);
    base_bytes_printf(&text, ", but from scratch ");
    describe_row(&text, verify, &cells, key, right);
    base_bytes_add(&text, "", 1);
    BASE_PUSH(verify->rank->outcome.warnings, text.items);
    engine_cells_free(&cells);
}

static int compare_keys(const void *a, const void *b) {
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/* Takes the engine's word for what need not be equal: a program that cannot be checked, and a linear sum that is within
 * its tolerance. Where one is not, that leaves the vertices with more than their share of the error to differ. */
static void excuse(const engine_verify *verify, size_t index, engine_reference *right) {
    const engine_programs *programs = verify->rank->config->programs;
    const engine_program *program = &programs->items[index];
    size_t words = programs->row_words;
    const remo_word *ours = verify->rows.items + 1 + program->offset;
    remo_word *theirs = right->rows + program->offset;
    if (right->unchecked >> index & 1) {
        BASE_PUSH(verify->rank->outcome.warnings,
                  base_format("--verify: %s brings no way to check it", program->algorithm->name));
        for (size_t v = 0; v < right->vertices; v++)
            memcpy(theirs + v * words, ours + v * (1 + words), program->words * sizeof *ours);
    }
    if (!(program->algorithm->flags & REMO_RULE_LINEAR)) return;
    double error = 0, whole = 0;
    for (size_t v = 0; v < right->vertices; v++) {
        error += fabs(remo_word_to_f64(ours[v * (1 + words)]) - remo_word_to_f64(theirs[v * words]));
        whole += fabs(remo_word_to_f64(theirs[v * words]));
    }
    /* The reference is a little off too. */
    double allowed =
        1.001 * program->algorithm->tolerance(&(remo_batch){.count = 1, .words = 1, .params = program->params}) +
        1e-12 * whole;
    for (size_t v = 0; v < right->vertices; v++)
        if (error <= allowed || fabs(remo_word_to_f64(ours[v * (1 + words)]) - remo_word_to_f64(theirs[v * words])) <=
                                    allowed / (double)right->vertices)
            theirs[v * words] = ours[v * (1 + words)];
}

static void judge(void *self) {
    engine_verify *verify = self;
    engine_outcome *outcome = &verify->rank->outcome;
    if (!outcome->complete) return;
    const engine_programs *programs = verify->rank->config->programs;
    size_t words = programs->row_words, stride = 1 + words, count = verify->rows.count / stride, differences = 0;
    if (count) qsort(verify->rows.items, count, stride * sizeof(uint64_t), compare_keys);
    const engine_rank *rank = verify->rank;
    io_time view = rank->horizon.view;
    if (rank->timed)
        verify->events.count = engine_reference_keep_view(verify->events.items, verify->events.count,
                                                          engine_horizon_expired(&rank->config->time, view), view);
    engine_reference right = engine_reference_compute(
        programs,
        &(engine_logged_events){verify->events.items, verify->events.count, verify->numbers.items,
                                &rank->config->reading, rank->config->repeats},
        outcome->directed);

    for (size_t i = 0; i < programs->count && count && count == right.vertices; i++) excuse(verify, i, &right);
    for (size_t ours = 0, theirs = 0; ours < count || theirs < right.vertices;) {
        graph_key our_key = ours < count ? verify->rows.items[ours * stride] : UINT64_MAX;
        graph_key their_key = theirs < right.vertices ? right.keys[theirs] : UINT64_MAX,
                  key = BASE_MIN(our_key, their_key);
        const remo_word *got = our_key == key ? verify->rows.items + ours++ * stride + 1 : NULL;
        const remo_word *wanted = their_key == key ? right.rows + theirs++ * words : NULL;
        if (got && wanted && memcmp(got, wanted, words * sizeof *got) == 0) continue;
        if (++differences <= MOST_LISTED) list_difference(verify, key, got, wanted);
    }
    if (differences)
        base_fail(&outcome->error, REMO_FAILED,
                  "--verify: %zu of %zu vertices differ from the answer computed from scratch", differences,
                  BASE_MAX(count, right.vertices));
    else if (right.edges != outcome->totals.edges)
        base_fail(&outcome->error, REMO_FAILED, "--verify: the graph has %" PRIu64 " edges, but the stream leaves %zu",
                  outcome->totals.edges, right.edges);
    engine_reference_free(&right);
}

const engine_part engine_verify_part = {
    .size = sizeof(engine_verify),
    .init = init,
    .release = release,
    .hear = hear,
    .step[STEP_IN_SPARE_TIME] = send_rows,
    .on[ON_CONCLUDING] = judge,
    .delays[GATE_TOTALS] = has_rows_to_send,
};
