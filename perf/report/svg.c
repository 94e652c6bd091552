#include "perf/report/svg.h"

#include "perf/report/label.h"

enum { WIDTH = 560, MARGIN = 16, TOP = 44, BOTTOM = 48, ROW = 21, BAR = 14, LETTER_TENTHS = 63, LONGEST_LABEL = 56 };
enum { LINES_HEIGHT = 320, LINES_LEFT = 70, NARROWEST_PLOT = 380, VALUE_ROOM = 44, TICK_ROOM = 36 };
enum { TIME_WIDTH = 720, STRIP_HEIGHT = 64, STRIP_GAP = 24, STRIP_TICKS = 4 };

#define INK "#1f2933"
#define FAINT "#616e7c"
#define GRID "#e4e7eb"

/* Colours that stay distinct under colour blindness. */
static const char *const LINE_COLOURS[] = {"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#555555"};
static const char *const TONE_COLOURS[] = {[REPORT_REMO] = "#0072b2",
                                           [REPORT_RECOMPUTE] = "#9aa5b1",
                                           [REPORT_OUTSIDE] = "#e69f00",
                                           [REPORT_MET] = "#009e73",
                                           [REPORT_MISSED] = "#d55e00"};

typedef struct {
    double least, most, step; /* values; a logarithmic axis has no step */
    double from, to;          /* pixels */
} axis;

static double place(const axis *scale, double value) {
    double share = scale->step ? fmin(1, value / scale->most)
                               : log(fmax(value, scale->least) / scale->least) / log(scale->most / scale->least);
    return scale->from + share * (scale->to - scale->from);
}

static axis linear_axis(double most, double from, double to) {
    double decade = pow(10, floor(log10(most / 6))), rough = most / 6 / decade;
    double step = decade * (rough <= 1 ? 1 : rough <= 2 ? 2 : rough <= 5 ? 5 : 10);
    return (axis){0, ceil(most / step) * step, step, from, to};
}

static axis value_axis(const report_chart *chart, double from, double to) {
    double least = INFINITY, most = chart->rule;
    for (size_t i = 0; i < chart->series.count; i++)
        for (size_t k = 0; k < chart->series.items[i].points.count; k++) {
            least = fmin(least, chart->series.items[i].points.items[k].y.least);
            most = fmax(most, chart->series.items[i].points.items[k].y.most);
        }
    if (!(most > 0)) most = 1;
    /* One bar far past the rule would squeeze the others, so it is cut short. Its number tells the rest. */
    if (chart->rule) most = fmin(most, 3 * chart->rule);
    if (chart->logarithmic && least > 0)
        return (axis){pow(10, floor(log10(least))), pow(10, floor(log10(most)) + 1), 0, from, to};
    return linear_axis(most, from, to);
}

static int tick_count(const axis *scale) {
    return (int)lround(scale->step ? scale->most / scale->step : log10(scale->most / scale->least)) + 1;
}

static double tick_at(const axis *scale, int index) {
    return scale->step ? index * scale->step : scale->least * pow(10, index);
}

static void draw_text(base_bytes *svg, double x, double y, const char *style, const char *text) {
    base_bytes_printf(svg, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, style);
    label_add_escaped(svg, text);
    base_bytes_printf(svg, "</text>\n");
}

/* As 2M rather than 2.00M. */
static void draw_tick_number(base_bytes *svg, double x, double y, const char *style, double value) {
    char *number = label_number(value), *prefix = number + strspn(number, "0123456789."), *end = prefix;
    while (strchr(number, '.') && end[-1] == '0') end--;
    memmove(end - (end[-1] == '.'), prefix, strlen(prefix) + 1);
    draw_text(svg, x, y, style, number);
    free(number);
}

static void draw_line(base_bytes *svg, double x1, double y1, double x2, double y2, const char *colour) {
    base_bytes_printf(svg, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\"/>\n", x1, y1, x2, y2, colour);
}

static void open_picture(base_bytes *svg, const report_chart *chart, int width, int height) {
    base_bytes_printf(svg,
                      "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"%d\" height=\"%d\" "
                      "viewBox=\"0 0 %d %d\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\" "
                      "fill=\"" INK "\">\n<title>",
                      width, height, width, height);
    label_add_escaped(svg, chart->title);
    base_bytes_printf(svg, "</title>\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n");
    draw_text(svg, MARGIN, 26, "font-size=\"15\" font-weight=\"bold\"", chart->title);
}

static int label_room(const report_chart *chart) {
    size_t longest = 0;
    for (size_t i = 0; i < chart->series.count; i++)
        longest = BASE_MAX(longest, label_width(chart->series.items[i].label));
    return (int)BASE_MIN(longest, LONGEST_LABEL) * LETTER_TENTHS / 10;
}

static void draw_bar(base_bytes *svg, const axis *scale, const report_series *bar, double middle) {
    perf_summary value = bar->points.items[0].y;
    draw_text(svg, scale->from - 8, middle + 4, "text-anchor=\"end\"", bar->label);
    base_bytes_printf(svg, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%d\" fill=\"%s\"/>\n", scale->from,
                      middle - BAR / 2.0, fmax(1, place(scale, value.median) - scale->from), BAR,
                      TONE_COLOURS[bar->tone]);
    draw_line(svg, place(scale, value.least), middle, place(scale, value.most), middle, INK);
    char *number = label_number(value.median);
    draw_text(svg, place(scale, value.most) + 5, middle + 4,
              "stroke=\"#fff\" stroke-width=\"4\" paint-order=\"stroke\"", number);
    free(number);
}

static void draw_bars(const report_chart *chart, base_bytes *svg) {
    int left = MARGIN + label_room(chart), width = BASE_MAX(WIDTH, left + NARROWEST_PLOT);
    int base = TOP + ROW * (int)chart->series.count;
    axis scale = value_axis(chart, left, width - MARGIN - VALUE_ROOM);
    open_picture(svg, chart, width, base + BOTTOM);
    for (int i = 0; i < tick_count(&scale); i++) {
        double x = place(&scale, tick_at(&scale, i));
        draw_line(svg, x, TOP, x, base, GRID);
        draw_tick_number(svg, x, base + 16, "text-anchor=\"middle\" fill=\"" FAINT "\"", tick_at(&scale, i));
    }
    draw_text(svg, (scale.from + scale.to) / 2, base + 36, "text-anchor=\"middle\" fill=\"" FAINT "\"",
              chart->value_title);
    if (chart->rule) draw_line(svg, place(&scale, chart->rule), TOP - 4, place(&scale, chart->rule), base + 4, INK);
    for (size_t i = 0; i < chart->series.count; i++)
        draw_bar(svg, &scale, &chart->series.items[i], TOP + ROW * ((double)i + 0.5));
}

/* Ticks stand where there are points, as far as their numbers fit. */
static axis draw_x_axis(const report_chart *chart, base_bytes *svg, double from, double to, double base) {
    perf_samples xs = {0};
    for (size_t i = 0; i < chart->series.count; i++)
        for (size_t k = 0; k < chart->series.items[i].points.count; k++)
            BASE_PUSH(xs, chart->series.items[i].points.items[k].x);
    perf_sort(&xs);
    axis scale = {perf_percentile(&xs, 0), perf_percentile(&xs, 1), 0, from, to};
    double taken = -INFINITY;
    for (size_t i = 0; i < xs.count; i++) {
        if (place(&scale, xs.items[i]) < taken + TICK_ROOM) continue;
        taken = place(&scale, xs.items[i]);
        draw_line(svg, taken, base, taken, base + 4, FAINT);
        draw_tick_number(svg, taken, base + 17, "text-anchor=\"middle\" fill=\"" FAINT "\"", xs.items[i]);
    }
    draw_text(svg, (from + to) / 2, base + 36, "text-anchor=\"middle\" fill=\"" FAINT "\"", chart->x_title);
    free(xs.items);
    return scale;
}

static void draw_series(base_bytes *svg, const axis *across, const axis *up, const report_series *series,
                        size_t number) {
    const char *colour = LINE_COLOURS[number % BASE_COUNT(LINE_COLOURS)];
    double key_x = across->to + 2 * MARGIN, key_y = TOP + ROW * ((double)number + 0.5);
    base_bytes_printf(svg,
                      "<path fill=\"none\" stroke=\"%s\" stroke-width=\"2\" stroke-dasharray=\"%s\" d=\"M%.1f %.1fh20",
                      colour, number < BASE_COUNT(LINE_COLOURS) ? "none" : "5 3", key_x, key_y);
    for (size_t i = 0; i < series->points.count; i++)
        base_bytes_printf(svg, "%c%.1f %.1f", i ? 'L' : 'M', place(across, series->points.items[i].x),
                          place(up, series->points.items[i].y.median));
    base_bytes_printf(svg, "\"/>\n");
    draw_text(svg, key_x + 26, key_y + 4, "", series->label);
    for (size_t i = 0; i < series->points.count; i++) {
        report_point point = series->points.items[i];
        double x = place(across, point.x);
        draw_line(svg, x, place(up, point.y.least), x, place(up, point.y.most), colour);
        base_bytes_printf(svg, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3.5\" fill=\"%s\"/>\n", x,
                          place(up, point.y.median), colour);
    }
}

static void draw_value_axis(base_bytes *svg, const axis *up, double right, const char *title) {
    for (int i = 0; i < tick_count(up); i++) {
        double y = place(up, tick_at(up, i));
        draw_line(svg, LINES_LEFT, y, right, y, i ? GRID : FAINT);
        draw_tick_number(svg, LINES_LEFT - 6, y + 4, "text-anchor=\"end\" fill=\"" FAINT "\"", tick_at(up, i));
    }
    draw_text(svg, -(up->from + up->to) / 2, MARGIN + 8,
              "transform=\"rotate(-90)\" text-anchor=\"middle\" fill=\"" FAINT "\"", title);
}

static void draw_lines(const report_chart *chart, base_bytes *svg) {
    int key_room = label_room(chart) + 2 * MARGIN + 26, width = BASE_MAX(WIDTH, key_room + NARROWEST_PLOT);
    int base = BASE_MAX(LINES_HEIGHT - BOTTOM, TOP + ROW * (int)chart->series.count), right = width - key_room;
    axis up = value_axis(chart, base, TOP + 4);
    open_picture(svg, chart, width, base + BOTTOM);
    draw_value_axis(svg, &up, right, chart->value_title);
    axis across = draw_x_axis(chart, svg, LINES_LEFT + MARGIN, right - MARGIN, base);
    for (size_t i = 0; i < chart->series.count; i++) draw_series(svg, &across, &up, &chart->series.items[i], i);
}

/* Each value holds from the point before it. */
static void draw_steps(base_bytes *svg, const axis *across, const axis *up, const report_series *series,
                       const char *colour) {
    base_bytes_printf(svg, "<path fill=\"none\" stroke=\"%s\" stroke-width=\"2\" d=\"M%.1f %.1f", colour, across->from,
                      place(up, series->points.items[0].y.median));
    for (size_t i = 0; i < series->points.count; i++)
        base_bytes_printf(svg, "V%.1fH%.1f", place(up, series->points.items[i].y.median),
                          place(across, series->points.items[i].x));
    base_bytes_printf(svg, "\"/>\n");
}

static void draw_strip(base_bytes *svg, const axis *across, const report_series *counts, double base,
                       const char *colour) {
    double most = 1;
    for (size_t i = 0; i < counts->points.count; i++) most = fmax(most, counts->points.items[i].y.median);
    double step = ceil(most / STRIP_TICKS);
    axis up = {0, ceil(most / step) * step, step, base, base - STRIP_HEIGHT};
    draw_value_axis(svg, &up, across->to, counts->label);
    draw_steps(svg, across, &up, counts, colour);
}

static void draw_over_time(const report_chart *chart, base_bytes *svg) {
    report_chart upper = *chart;
    const report_series *counts = &chart->series.items[--upper.series.count];
    int right = TIME_WIDTH - label_room(&upper) - 3 * MARGIN - 26, middle = LINES_HEIGHT - BOTTOM;
    int base = middle + STRIP_GAP + STRIP_HEIGHT;
    axis up = value_axis(&upper, middle, TOP + 4);
    double end = counts->points.items[counts->points.count - 1].x;
    axis across = linear_axis(end, LINES_LEFT, right);
    across.most = end;
    open_picture(svg, chart, TIME_WIDTH, base + BOTTOM);
    for (int i = 0; tick_at(&across, i) <= end; i++) {
        double x = place(&across, tick_at(&across, i));
        draw_line(svg, x, TOP + 4, x, base, GRID);
        draw_tick_number(svg, x, base + 17, "text-anchor=\"middle\" fill=\"" FAINT "\"", tick_at(&across, i));
    }
    draw_text(svg, (across.from + across.to) / 2, base + 36, "text-anchor=\"middle\" fill=\"" FAINT "\"",
              chart->x_title);
    draw_value_axis(svg, &up, right, chart->value_title);
    for (size_t i = 0; i < upper.series.count; i++) {
        const char *colour = LINE_COLOURS[i % BASE_COUNT(LINE_COLOURS)];
        double key_y = TOP + ROW * ((double)i + 0.5);
        draw_steps(svg, &across, &up, &chart->series.items[i], colour);
        base_bytes_printf(svg, "<path stroke=\"%s\" stroke-width=\"2\" d=\"M%d %.1fh20\"/>\n", colour, right + MARGIN,
                          key_y);
        draw_text(svg, right + MARGIN + 26, key_y + 4, "", chart->series.items[i].label);
    }
    draw_strip(svg, &across, counts, base, LINE_COLOURS[upper.series.count % BASE_COUNT(LINE_COLOURS)]);
}

void report_chart_draw(const report_chart *chart, base_bytes *svg) {
    if (chart->over_time)
        draw_over_time(chart, svg);
    else if (chart->x_title)
        draw_lines(chart, svg);
    else
        draw_bars(chart, svg);
    base_bytes_printf(svg, "</svg>\n");
}
