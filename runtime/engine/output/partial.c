#include "engine/output/partial.h"

#include <inttypes.h>

#include "engine/core/cells.h"

void engine_partial_add_group(engine_partial *partial, engine_group group) {
    bool added = false;
    uint64_t *size = group.value ? graph_map_put(&partial->sizes, &partial->arena, group.value, sizeof *size, &added)
                                 : &partial->zeros;
    *size = group.size + (added ? 0 : *size);
}

static void add_term(engine_figures *figures, remo_type type, remo_word word) {
    io_cell number;
    engine_cell_of_number(&number, type, word);
    if (number.kind != IO_CELL_F64 || isfinite(number.f64))
        figures->out_of_range |= !engine_fixed_add_word(&figures->sum, type, word, 1);
    else if (number.f64 > 0)
        figures->plus_infinities = true;
    else
        figures->minus_infinities = true;
}

void engine_partial_add(engine_partial *partial, const remo_aggregate *aggregate, const remo_word *values,
                        const bool *counted, size_t count) {
    engine_figures *figures = &partial->figures;
    for (size_t i = 0; i < count; i++) figures->count += counted[i];
    for (size_t i = 0; i < count && aggregate->kind >= REMO_AGGREGATE_GROUPS; i++)
        graph_map_prefetch(&partial->sizes, values[i]);
    engine_group run = {0}; /* neighbouring slots are often of one large group */
    for (size_t i = 0; i < count && aggregate->kind != REMO_AGGREGATE_COUNT; i++) {
        if (!counted[i]) continue;
        figures->most = BASE_MAX(figures->most, values[i]);
        figures->most_complement = BASE_MAX(figures->most_complement, ~values[i]);
        if (aggregate->kind == REMO_AGGREGATE_SUM) add_term(figures, aggregate->type, values[i]);
        if (aggregate->kind < REMO_AGGREGATE_GROUPS) continue;
        if (run.size && run.value != values[i]) engine_partial_add_group(partial, run), run.size = 0;
        run = (engine_group){values[i], run.size + 1};
    }
    if (run.size) engine_partial_add_group(partial, run);
}

void engine_partial_merge(engine_partial *partial, const engine_figures *more) {
    engine_figures *figures = &partial->figures;
    figures->count += more->count;
    figures->most = BASE_MAX(figures->most, more->most);
    figures->most_complement = BASE_MAX(figures->most_complement, more->most_complement);
    figures->plus_infinities |= more->plus_infinities;
    figures->minus_infinities |= more->minus_infinities;
    figures->out_of_range |= more->out_of_range || !engine_fixed_add(&figures->sum, more->sum);
}

void engine_partial_free(engine_partial *partial) {
    graph_map_clear(&partial->sizes, &partial->arena);
    graph_arena_free(&partial->arena);
}

static int compare_falling(const void *a, const void *b) {
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left < right) - (left > right);
}

static void write_sizes(const engine_partial *partial, base_bytes *json, base_bytes *brief) {
    enum { SHOWN_IN_BRIEF = 4 };
    BASE_VECTOR(uint64_t) sizes = {0};
    if (partial->zeros) BASE_PUSH(sizes, partial->zeros);
    GRAPH_EACH_ENTRY(value, size, &partial->sizes) BASE_PUSH(sizes, *(uint64_t *)size);
    if (sizes.count) qsort(sizes.items, sizes.count, sizeof *sizes.items, compare_falling);
    base_bytes_printf(json, "{");
    base_bytes_printf(brief, "(");
    for (size_t first = 0, end = 0, shown = 0; first < sizes.count; first = end, shown++) {
        while (end < sizes.count && sizes.items[end] == sizes.items[first]) end++;
        base_bytes_printf(json, "%s\"%" PRIu64 "\":%zu", first ? "," : "", sizes.items[first], end - first);
        if (shown < SHOWN_IN_BRIEF)
            base_bytes_printf(brief, "%s%zu of %" PRIu64, first ? ", " : "", end - first, sizes.items[first]);
        if (shown == SHOWN_IN_BRIEF) base_bytes_printf(brief, ", ...");
    }
    base_bytes_printf(json, "}");
    base_bytes_printf(brief, ")");
    free(sizes.items);
}

io_cell engine_partial_result(const engine_partial *partial, const remo_aggregate *aggregate) {
    const engine_figures *figures = &partial->figures;
    io_cell result = {.kind = IO_CELL_U64, .u64 = figures->count};
    remo_type sum_type = aggregate->type == REMO_U32 ? REMO_U64 : aggregate->type;
    switch (aggregate->kind) {
    case REMO_AGGREGATE_GROUPS: result.u64 = partial->sizes.count + (partial->zeros != 0); break;
    case REMO_AGGREGATE_SUM:
        engine_cell_of_number(&result, sum_type, engine_fixed_to_word(figures->sum, sum_type));
        if (figures->plus_infinities || figures->minus_infinities)
            result = (io_cell){.kind = IO_CELL_F64, .f64 = figures->plus_infinities ? INFINITY : -INFINITY};
        break;
    case REMO_AGGREGATE_MIN:
    case REMO_AGGREGATE_MAX:
        engine_cell_of_number(&result, aggregate->type,
                              aggregate->kind == REMO_AGGREGATE_MAX ? figures->most : ~figures->most_complement);
        if (!figures->count) result.kind = IO_CELL_EMPTY;
        break;
    default: break;
    }
    return result;
}

void engine_partial_write(const engine_partial *partial, const remo_aggregate *aggregate, base_bytes *json,
                          base_bytes *brief) {
    if (aggregate->kind == REMO_AGGREGATE_SIZES) {
        write_sizes(partial, json, brief);
        return;
    }
    io_cell result = engine_partial_result(partial, aggregate);
    io_json_write_cell(json, &result);
    base_bytes_printf(json, "%s", "");
    engine_cell_write_plainly(brief, &result);
    brief->count--;
    if (result.kind == IO_CELL_EMPTY) base_bytes_printf(brief, "none");
}
