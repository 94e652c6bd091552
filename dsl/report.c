#include "dsl/report.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/spelling.h"

enum { MESSAGE_BYTES = 600, CONTEXT_BYTES = 100 };

/* Users' text must not steer the terminal. */
static void add_printable(base_bytes *text, const char *bytes, size_t length) {
    for (size_t i = 0, size; i < length; i += size) {
        size = dsl_character_length(bytes + i);
        bool printable = size && (!iscntrl((unsigned char)bytes[i]) || bytes[i] == '\t');
        if (!printable) size = 1;
        base_bytes_add(text, printable ? bytes + i : "?", size);
    }
}

__attribute__((format(printf, 3, 0))) static void add_message(base_bytes *text, const char *label, const char *format,
                                                              va_list arguments) {
    char message[MESSAGE_BYTES];
    bool cut = vsnprintf(message, sizeof message, format, arguments) >= MESSAGE_BYTES;
    base_bytes_add_string(text, label);
    add_printable(text, message, strlen(message));
    base_bytes_printf(text, "%s\n", cut ? "..." : "");
}

static void add_excerpt(base_bytes *text, const dsl_source *source, dsl_span span, uint32_t line_number) {
    dsl_span shown = dsl_line_around(source, span.start);
    if (span.start - shown.start > CONTEXT_BYTES) shown.start = span.start - CONTEXT_BYTES;
    if (shown.end - span.start > CONTEXT_BYTES) shown.end = span.start + CONTEXT_BYTES;
    while (shown.start < span.start && !dsl_starts_character(source->text[shown.start])) shown.start++;
    while (shown.end > span.start && !dsl_starts_character(source->text[shown.end])) shown.end--;

    base_bytes_printf(text, "%6u | ", line_number);
    add_printable(text, source->text + shown.start, shown.end - shown.start);
    base_bytes_add_string(text, "\n       | ");
    for (uint32_t i = shown.start; i < span.start; i++)
        if (dsl_starts_character(source->text[i])) base_bytes_add(text, source->text[i] == '\t' ? "\t" : " ", 1);
    base_bytes_add(text, "^", 1);
    for (uint32_t i = span.start + 1; i < BASE_MIN(span.end, shown.end); i++)
        if (dsl_starts_character(source->text[i])) base_bytes_add(text, "~", 1);
    base_bytes_printf(text, "\n");
}

__attribute__((format(printf, 5, 0))) static void add_finding(base_bytes *text, const dsl_source *source, dsl_span span,
                                                              const char *label, const char *format,
                                                              va_list arguments) {
    dsl_position position = dsl_locate(source, span.start);
    add_printable(text, source->name, strlen(source->name));
    base_bytes_printf(text, ":%u:%u: ", position.line, position.column);
    add_message(text, label, format, arguments);
    add_excerpt(text, source, span, position.line);
}

void dsl_error(dsl_report *report, const dsl_source *source, dsl_span span, const char *format, ...) {
    if (++report->errors == DSL_MAX_ERRORS + 1)
        base_bytes_printf(&report->text, "only the first %d errors are shown\n", DSL_MAX_ERRORS);
    if (report->errors > DSL_MAX_ERRORS) return;
    va_list arguments;
    va_start(arguments, format);
    add_finding(&report->text, source, span, "error: ", format, arguments);
    va_end(arguments);
}

void dsl_assumption(dsl_report *report, const dsl_source *source, dsl_span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (report->errors <= DSL_MAX_ERRORS) add_finding(&report->text, source, span, "note: ", format, arguments);
    va_end(arguments);
}

void dsl_note(dsl_report *report, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (report->errors <= DSL_MAX_ERRORS) add_message(&report->text, "  note: ", format, arguments);
    va_end(arguments);
}

void dsl_help(dsl_report *report, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (report->errors <= DSL_MAX_ERRORS) add_message(&report->text, "  help: ", format, arguments);
    va_end(arguments);
}

const char *dsl_nearest(const char *word, const char *const *choices) {
    base_guess guess = base_guess_for((base_text){word, strlen(word)});
    guess.distance--; /* names in a program are short, and close to one another */
    for (; *choices; choices++) base_guess_try(&guess, *choices);
    return guess.best;
}

void dsl_help_choose(dsl_report *report, const char *word, const char *const *choices) {
    const char *nearest = dsl_nearest(word, choices);
    if (nearest) {
        dsl_help(report, "did you mean `%s`?", nearest);
    } else if (*choices) {
        base_bytes list = {0};
        for (size_t i = 0; choices[i]; i++)
            base_bytes_printf(&list, "%s`%s`", i == 0 ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
        dsl_help(report, "write %s", list.items);
        free(list.items);
    }
}
