#include "perf/report/html.h"

#include "perf/measure/targets.h"
#include "perf/report/label.h"
#include "perf/report/svg.h"

static const char HEAD[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<title>Remo performance report</title>\n<style>\n"
    "body { font: 15px/1.5 system-ui, Helvetica, Arial, sans-serif; color: #1f2933; background: #f5f7fa;\n"
    "       max-width: 1160px; margin: 0 auto; padding: 24px 20px 48px; }\n"
    "h1 { font-size: 26px; margin: 0 0 4px; } h2 { font-size: 19px; margin: 32px 0 10px; }\n"
    "p { margin: 0 0 10px; color: #52606d; }\n"
    ".card { background: #fff; border: 1px solid #e4e7eb; border-radius: 6px; overflow-x: auto; margin: 0 0 14px; }\n"
    ".plots { columns: 480px; column-gap: 14px; } .plots .card { break-inside: avoid; }\n"
    "svg { display: block; max-width: 100%; height: auto; margin: 0 auto; }\n"
    "table { border-collapse: collapse; width: 100%; font-size: 13px; font-variant-numeric: tabular-nums; }\n"
    "th, td { padding: 5px 10px; text-align: left; white-space: nowrap; vertical-align: top; }\n"
    "th { color: #52606d; font-weight: 600; } td { border-top: 1px solid #eef1f4; }\n"
    "td:last-child:not(.v) { white-space: normal; } tr:hover td { background: #f5f9fc; } .r { text-align: right; }\n"
    ".good { color: #00704f; font-weight: 600; } .bad { color: #b43e00; font-weight: 600; }\n"
    "dl { display: grid; grid-template-columns: max-content 1fr; gap: 4px 20px; padding: 12px; font-size: 14px; }\n"
    "dt { color: #52606d; font-weight: 600; } dd { margin: 0; overflow-wrap: anywhere; }\n"
    "</style>\n</head>\n<body>\n<h1>Remo performance report</h1>\n";

static const char TERMS[] =
    "<h2>Terms</h2>\n<dl class=\"card\">\n"
    "<dt>stream</dt><dd>The workload and its scale: 20 stands for 2<sup>20</sup> vertices, and x10 for ten times the "
    "events.</dd>\n"
    "<dt>events/s</dt><dd>Of the timed part. For mixed and stinger that leaves out the initial load.</dd>\n"
    "<dt>spread</dt><dd>The greatest repeat less the least, over the median.</dd>\n"
    "<dt>bytes/edge</dt><dd>Peak resident memory of all ranks, over the distinct edges of the final graph.</dd>\n"
    "<dt>messages, records</dt><dd>Batches sent between ranks, and the engine's records with the local ones, over all "
    "events.</dd>\n"
    "<dt>imbalance</dt><dd>Edges on the fullest rank, over the mean.</dd>\n"
    "<dt>none</dt><dd>Builds the graph and runs no algorithm: the floor on cost.</dd>\n"
    "<dt>recompute</dt><dd>One thread builds compressed sparse rows from an edge list in memory and solves from "
    "scratch at each settle. Long streams are timed at a sample of their settles.</dd>\n"
    "<dt>check</dt><dd>How much of the answer was found to agree with a recomputation.</dd>\n</dl>\n";

static void add_headline(const perf_plan *plan, base_bytes *page) {
    size_t met = 0, missed = 0, faulty = 0;
    for (size_t i = 0; i < plan->targets.count; i++) {
        met += perf_target_margin(&plan->targets.items[i]) >= 1;
        missed += perf_target_margin(&plan->targets.items[i]) < 1;
    }
    for (size_t i = 0; i < plan->cases.count; i++) faulty += plan->cases.items[i]->outcome >= PERF_FAILED;
    base_bytes_printf(page, "<p>");
    if (faulty)
        base_bytes_printf(page, "<span class=\"bad\">Failed or wrong: %zu of %zu cases.</span> ", faulty,
                          plan->cases.count);
    if (plan->targets.count)
        base_bytes_printf(page, "Targets: %zu met, %zu missed, %zu not measured. ", met, missed,
                          plan->targets.count - met - missed);
    base_bytes_printf(page,
                      "Figures are medians of interleaved repeats; thin lines span the least to the greatest.</p>\n");
}

static const char *verdict_class(const char *verdict) {
    if (!strcmp(verdict, "met")) return " good";
    return !strcmp(verdict, "missed") || !strcmp(verdict, "failed") || !strcmp(verdict, "wrong") ? " bad" : "";
}

static void add_table(const report_table *table, base_bytes *page) {
    size_t columns = strlen(table->alignment);
    base_bytes_printf(page, "<h2>%s</h2>\n<div class=\"card\"><table>\n", table->title);
    for (size_t row = 0; row < table->cells.count; row += columns) {
        base_bytes_printf(page, "<tr>");
        for (size_t column = 0; column < columns; column++) {
            const char *tag = row ? "td" : "th", *cell = table->cells.items[row + column];
            char alignment = table->alignment[column];
            base_bytes_printf(page, "<%s class=\"%c%s\">", tag, alignment, alignment == 'v' ? verdict_class(cell) : "");
            label_add_escaped(page, cell);
            base_bytes_printf(page, "</%s>", tag);
        }
        base_bytes_printf(page, "</tr>\n");
    }
    base_bytes_printf(page, "</table></div>\n");
}

static void add_chart(const report_chart *chart, base_bytes *page) {
    base_bytes_printf(page, "<figure class=\"card\">");
    report_chart_draw(chart, page);
    base_bytes_printf(page, "</figure>\n");
}

static void add_circumstances(json_t *circumstances, base_bytes *page) {
    base_bytes_printf(page, "<h2>This run</h2>\n<dl class=\"card\">\n");
    const char *key;
    json_t *value;
    json_object_foreach(circumstances, key, value) {
        base_bytes_printf(page, "<dt>%s</dt><dd>", key);
        if (json_is_string(value))
            label_add_escaped(page, json_string_value(value));
        else
            base_bytes_printf(page, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
        base_bytes_printf(page, "</dd>\n");
    }
    base_bytes_printf(page, "</dl>\n");
}

void report_html(const perf_plan *plan, json_t *circumstances, const report_tables *tables, const report_charts *charts,
                 base_bytes *page) {
    size_t table = 0, chart = 0;
    base_bytes_printf(page, "%s", HEAD);
    add_headline(plan, page);
    if (plan->targets.count) add_table(&tables->items[table++], page);
    if (charts->count && charts->items[0].rule) add_chart(&charts->items[chart++], page);
    if (chart < charts->count) {
        base_bytes_printf(page, "<h2>Plots</h2>\n<div class=\"plots\">\n");
        while (chart < charts->count) add_chart(&charts->items[chart++], page);
        base_bytes_printf(page, "</div>\n");
    }
    while (table < tables->count) add_table(&tables->items[table++], page);
    add_circumstances(circumstances, page);
    base_bytes_printf(page, "%s</body>\n</html>\n", TERMS);
}
