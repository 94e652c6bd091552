#include "perf/report/label.h"

#include <inttypes.h>

#include "perf/measure/targets.h"

/* The length of the printable UTF-8 character at `text`, or 0. */
static size_t character_length(const unsigned char *text) {
    if (*text < 0x80) return *text >= ' ' && *text != 0x7f;
    static const uint32_t LEAST[] = {[2] = 0xa0, [3] = 0x800, [4] = 0x10000};
    size_t length = *text >= 0xf8 ? 0 : *text >= 0xf0 ? 4 : *text >= 0xe0 ? 3 : *text >= 0xc0 ? 2 : 0;
    uint32_t code = *text & 0x7f >> length;
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80) return 0;
        code = code << 6 | (text[i] & 0x3f);
    }
    bool barred = (code >= 0xd800 && code <= 0xdfff) || code == 0xfffe || code == 0xffff || code > 0x10ffff;
    return barred || code < LEAST[length] ? 0 : length;
}

char *label_printable(const char *text) {
    char *copy = base_format("%s", text);
    for (char *at = copy; *at;) {
        size_t length = character_length((const unsigned char *)at);
        if (!length) *at = '?';
        at += length ? length : 1;
    }
    return copy;
}

void label_add_escaped(base_bytes *markup, const char *text) {
    char *printable = label_printable(text);
    for (const char *at = printable; *at; at++) base_bytes_printf(markup, strchr("&<>\"'", *at) ? "&#%d;" : "%c", *at);
    free(printable);
}

size_t label_width(const char *text) {
    size_t width = 0;
    for (; *text; text++) width += ((unsigned char)*text & 0xc0) != 0x80;
    return width;
}

char *label_number(double number) {
    static const char *const PREFIXES[] = {"", "k", "M", "G", "T"};
    if (!isfinite(number)) return base_format("-");
    size_t prefix = 0;
    for (; number >= 999.5 && prefix + 1 < BASE_COUNT(PREFIXES); prefix++) number /= 1000;
    int decimals = number > 0 ? 2 - (int)floor(log10(number / 0.9995)) : 0;
    return base_format("%.*f%s", BASE_MAX(decimals, 0), number, PREFIXES[prefix]);
}

char *label_stream(const perf_recipe *recipe) {
    const char *name = perf_recipe_name(recipe);
    if (recipe->workload == PERF_FILE) return label_printable(name);
    if (recipe->multiple == 1) return base_format("%s %" PRIu64, name, recipe->scale);
    return base_format("%s %" PRIu64 " x%" PRIu64, name, recipe->scale, recipe->multiple);
}

char *label_system(const perf_case *measured) {
    if (measured->system != PERF_REMO) return label_printable(perf_case_system(measured));
    return base_format("remo, %" PRIu64 " rank%s", measured->ranks, measured->ranks == 1 ? "" : "s");
}

char *label_pace(const perf_case *measured) {
    static const char *const PACES[] = {[PERF_FLAT_OUT] = "flat out",
                                        [PERF_WITH_SNAPSHOTS] = "with snapshots",
                                        [PERF_ONE_AT_A_TIME] = "one at a time",
                                        [PERF_LISTENING] = "listening",
                                        [PERF_QUERIED] = "queried",
                                        [PERF_WITH_STATE] = "with state",
                                        [PERF_IN_WINDOWS] = "in windows",
                                        [PERF_WITH_HISTORY] = "with history",
                                        [PERF_GROWING] = "growing",
                                        [PERF_AUTOSCALED] = "autoscaled",
                                        [PERF_ALERTING] = "alerting",
                                        [PERF_ALERTING_WITH_STATE] = "alerting with state"};
    if (measured->pace == PERF_IN_BATCHES) return base_format("%" PRIu64 " at a time", measured->batch);
    if (measured->pace != PERF_AT_RATE) return base_format("%s", PACES[measured->pace]);
    return base_format("%" PRIu64 "/s offered", measured->rate);
}

char *label_case(const perf_case *measured) {
    char *stream = label_stream(&measured->stream->recipe), *algorithm = label_printable(measured->algorithm);
    char *system = label_system(measured), *pace = label_pace(measured);
    bool plain = measured->pace == PERF_FLAT_OUT;
    char *label = base_format("%s, %s, %s%s%s", stream, algorithm, system, plain ? "" : ", ", plain ? "" : pace);
    free(pace);
    free(system);
    free(algorithm);
    free(stream);
    return label;
}

const char *label_outcome(perf_outcome outcome) {
    static const char *const NAMES[] = {[PERF_NOT_RUN] = "not run",
                                        [PERF_UNCHECKED] = "unchecked",
                                        [PERF_TOTALS_AGREE] = "totals",
                                        [PERF_VERIFIED] = "--verify",
                                        [PERF_VERTICES_AGREE] = "every vertex",
                                        [PERF_STEPS_AGREE] = "every step",
                                        [PERF_SKIPPED] = "skipped",
                                        [PERF_FAILED] = "failed",
                                        [PERF_WRONG] = "wrong"};
    return NAMES[outcome];
}

const char *label_verdict(const perf_target *target) {
    double margin = perf_target_margin(target);
    return isnan(margin) ? "not measured" : margin >= 1 ? "met" : "missed";
}
