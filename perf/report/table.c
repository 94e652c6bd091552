#include "perf/report/table.h"

#include "perf/measure/targets.h"
#include "perf/report/label.h"

/* Takes over the text. */
static void add_cell(report_table *table, char *text) {
    char *printable = label_printable(text);
    BASE_PUSH(table->cells, printable);
    free(text);
}

static void add_text(report_table *table, const char *text) { add_cell(table, base_format("%s", text)); }

static void add_median(report_table *table, const perf_case *measured, perf_metric metric, double factor) {
    add_cell(table, label_number(perf_summarize(&measured->samples[metric]).median * factor));
}

static void add_spread(report_table *table, const perf_case *measured, perf_metric metric) {
    const perf_samples *samples = &measured->samples[metric];
    add_cell(table,
             samples->count > 1 ? base_format("%.0f%%", 100 * perf_summarize(samples).spread) : base_format("-"));
    add_cell(table, base_format("%zu", samples->count));
}

static void throughput_cells(report_table *table, const perf_case *measured) {
    add_median(table, measured, PERF_EVENTS_PER_SECOND, 1);
    add_spread(table, measured, PERF_EVENTS_PER_SECOND);
    add_median(table, measured, PERF_BYTES_PER_EDGE, 1);
    add_median(table, measured, PERF_MESSAGES_PER_EVENT, 1);
    add_median(table, measured, PERF_RECORDS_PER_EVENT, 1);
    add_median(table, measured, PERF_IMBALANCE, 1);
}

static void latency_cells(report_table *table, const perf_case *measured) {
    add_cell(table, label_pace(measured));
    add_median(table, measured, PERF_EVENTS_PER_SECOND, 1);
    add_median(table, measured, PERF_LATENCY_P50, 1);
    add_median(table, measured, PERF_LATENCY_P99, 1);
    add_median(table, measured, PERF_LATENCY_P999, 1);
    add_spread(table, measured, PERF_LATENCY_P99);
}

static void snapshot_cells(report_table *table, const perf_case *measured) {
    add_median(table, measured, PERF_EVENTS_PER_SECOND, 1);
    add_median(table, measured, PERF_SNAPSHOT_SECONDS, 1000);
    add_spread(table, measured, PERF_SNAPSHOT_SECONDS);
}

static void batch_cells(report_table *table, const perf_case *measured) {
    add_cell(table, label_pace(measured));
    add_median(table, measured, PERF_LOAD_SECONDS, 1000);
    add_median(table, measured, PERF_BATCH_SECONDS, 1000);
    add_median(table, measured, PERF_SOLVE_SECONDS, 1000);
    add_spread(table, measured, PERF_BATCH_SECONDS);
}

static void serving_cells(report_table *table, const perf_case *measured) {
    add_cell(table, label_pace(measured));
    add_median(table, measured, PERF_EVENTS_PER_SECOND, 1);
    add_median(table, measured, PERF_IDLE_CPU_PERCENT, 1);
    add_median(table, measured, PERF_QUERIES_PER_SECOND, 1);
    add_median(table, measured, PERF_TIMED_QUERIES, 1);
    add_median(table, measured, PERF_QUERY_P50, 1);
    add_median(table, measured, PERF_QUERY_P99, 1);
    add_median(table, measured, PERF_QUERY_P999, 1);
    add_spread(table, measured, measured->pace == PERF_QUERIED ? PERF_QUERY_P99 : PERF_QUERIES_PER_SECOND);
}

static void state_cells(report_table *table, const perf_case *measured) {
    add_median(table, measured, PERF_EVENTS_PER_SECOND, 1);
    add_spread(table, measured, PERF_EVENTS_PER_SECOND);
    add_median(table, measured, PERF_READY_SECONDS, 1);
    add_median(table, measured, PERF_WALL_SECONDS, 1);
    add_median(table, measured, PERF_STATE_BYTES, 1);
    add_median(table, measured, PERF_RESUME_SECONDS, 1);
}

static void time_cells(report_table *table, const perf_case *measured) {
    add_cell(table, label_pace(measured));
    add_median(table, measured, PERF_EVENTS_PER_SECOND, 1);
    add_spread(table, measured, PERF_EVENTS_PER_SECOND);
    add_median(table, measured, PERF_PEAK_BYTES, 1);
}

static void growing_cells(report_table *table, const perf_case *measured) {
    add_median(table, measured, PERF_MOVED_SHARE, 1);
    add_median(table, measured, PERF_LOAD_SECONDS, 1000);
    add_median(table, measured, PERF_PAUSE_SECONDS, 1000);
    add_median(table, measured, PERF_SCALE_SECONDS, 1000);
    add_spread(table, measured, PERF_SCALE_SECONDS);
}

static void autoscaling_cells(report_table *table, const perf_case *measured) {
    add_median(table, measured, PERF_RANKS_GAINED, 1);
    add_median(table, measured, PERF_RISE_SECONDS, 1);
    add_median(table, measured, PERF_RANKS_SHED, 1);
    add_median(table, measured, PERF_FALL_SECONDS, 1);
    add_spread(table, measured, PERF_RANKS_SHED);
}

/* Each has a row per case of its paces: what the case is, then these columns, then how it was checked. */
static const struct {
    const char *title, *headings, *alignment;
    unsigned paces;
    void (*add_cells)(report_table *table, const perf_case *measured);
} CASE_TABLES[] = {
    {"Throughput", "events/s,spread,runs,bytes/edge,messages/event,records/event,imbalance", "lllrrrrrrrv",
     1 << PERF_FLAT_OUT, throughput_cells},
    {"Latency until settled, in microseconds", "pace,events/s,p50,p99,p99.9,p99 spread,runs", "llllrrrrrrv",
     1 << PERF_ONE_AT_A_TIME | 1 << PERF_AT_RATE, latency_cells},
    {"Snapshots", "events/s,snapshot ms,spread,runs", "lllrrrrv", 1 << PERF_WITH_SNAPSHOTS, snapshot_cells},
    {"Batches, in milliseconds", "pace,full run,batch,solve alone,batch spread,runs", "llllrrrrrv",
     1 << PERF_IN_BATCHES, batch_cells},
    {"Serving", "pace,events/s,idle CPU %,queries/s,queries,p50 ms,p99 ms,p99.9 ms,query spread,runs", "llllrrrrrrrrrv",
     1 << PERF_LISTENING | 1 << PERF_QUERIED, serving_cells},
    {"With a state folder", "events/s,spread,runs,settled at s,ended at s,folder bytes,resumed at s", "lllrrrrrrrv",
     1 << PERF_WITH_STATE, state_cells},
    {"Windows and history", "pace,events/s,spread,runs,peak bytes", "llllrrrrv",
     1 << PERF_IN_WINDOWS | 1 << PERF_WITH_HISTORY, time_cells},
    {"Payments", "pace,events/s,spread,runs,peak bytes", "llllrrrrv",
     1 << PERF_ALERTING | 1 << PERF_ALERTING_WITH_STATE, time_cells},
    {"One more rank, in milliseconds", "share moved,load,pause,request,request spread,runs", "lllrrrrrrv",
     1 << PERF_GROWING, growing_cells},
    {"Autoscaling", "ranks gained,after s,ranks shed,after s,shed spread,runs", "lllrrrrrrv", 1 << PERF_AUTOSCALED,
     autoscaling_cells},
};

static report_table case_table(const perf_plan *plan, size_t which) {
    report_table table = {.title = CASE_TABLES[which].title, .alignment = CASE_TABLES[which].alignment};
    perf_words_add_list(&table.cells, "stream,algorithm,system");
    perf_words_add_list(&table.cells, CASE_TABLES[which].headings);
    perf_words_add(&table.cells, "check");
    for (size_t i = 0; i < plan->cases.count; i++) {
        const perf_case *measured = plan->cases.items[i];
        if (!(CASE_TABLES[which].paces >> measured->pace & 1)) continue;
        add_cell(&table, label_stream(&measured->stream->recipe));
        add_text(&table, measured->algorithm);
        add_cell(&table, label_system(measured));
        CASE_TABLES[which].add_cells(&table, measured);
        add_text(&table, label_outcome(measured->outcome));
    }
    return table;
}

static char *terms_of(const perf_target *target) {
    static const char *const JOINTS[] = {"", " / ", " against ", " / "};
    base_bytes text = {0};
    for (size_t i = 0; i < target->term_count && i < BASE_COUNT(JOINTS); i++) {
        char *number = label_number(perf_target_term(target, i));
        base_bytes_printf(&text, "%s%s", JOINTS[i], number);
        free(number);
    }
    base_bytes_printf(&text, " %s", PERF_METRIC_NAMES[target->metric].unit);
    return text.items;
}

static report_table target_table(const perf_plan *plan) {
    report_table table = {.title = "Targets", .alignment = "llrlvl"};
    perf_words_add_list(&table.cells, "row,what,measured,target,verdict,from medians");
    for (size_t i = 0; i < plan->targets.count; i++) {
        const perf_target *target = &plan->targets.items[i];
        add_text(&table, target->row);
        add_text(&table, target->title);
        add_cell(&table, label_number(perf_target_value(target)));
        add_cell(&table, base_format("at %s %g", target->at_most ? "most" : "least", target->bound));
        add_text(&table, label_verdict(target));
        add_cell(&table, terms_of(target));
    }
    return table;
}

static report_table note_table(const perf_plan *plan) {
    report_table table = {.title = "Cases without figures", .alignment = "lvl"};
    perf_words_add_list(&table.cells, "case,outcome,why");
    for (size_t i = 0; i < plan->cases.count; i++) {
        const perf_case *measured = plan->cases.items[i];
        if (!measured->note) continue;
        add_cell(&table, label_case(measured));
        add_text(&table, label_outcome(measured->outcome));
        add_text(&table, measured->note);
    }
    return table;
}

static void keep_unless_empty(report_tables *tables, report_table table) {
    if (table.cells.count > strlen(table.alignment))
        BASE_PUSH(*tables, table);
    else
        perf_words_free(&table.cells);
}

report_tables report_tables_of(const perf_plan *plan) {
    report_tables tables = {0};
    keep_unless_empty(&tables, target_table(plan));
    for (size_t i = 0; i < BASE_COUNT(CASE_TABLES); i++) keep_unless_empty(&tables, case_table(plan, i));
    keep_unless_empty(&tables, note_table(plan));
    return tables;
}

void report_tables_free(report_tables *tables) {
    for (size_t i = 0; i < tables->count; i++) perf_words_free(&tables->items[i].cells);
    free(tables->items);
}

static void print_table(const report_table *table, base_bytes *text) {
    size_t columns = strlen(table->alignment), *widths = base_alloc(columns, sizeof *widths);
    for (size_t i = 0; i < table->cells.count; i++)
        widths[i % columns] = BASE_MAX(widths[i % columns], label_width(table->cells.items[i]));
    base_bytes_printf(text, "%s\n", table->title);
    for (size_t i = 0; i < table->cells.count; i++) {
        size_t column = i % columns;
        const char *cell = table->cells.items[i];
        int padding = (int)(widths[column] - label_width(cell));
        bool right = table->alignment[column] == 'r', last = column + 1 == columns;
        base_bytes_printf(text, "  %*s%s%*s%s", right ? padding : 0, "", cell, right || last ? 0 : padding, "",
                          last ? "\n" : "");
    }
    free(widths);
}

void report_tables_print(const report_tables *tables, base_bytes *text) {
    for (size_t i = 0; i < tables->count; i++) {
        if (i) base_bytes_printf(text, "\n");
        print_table(&tables->items[i], text);
    }
}
