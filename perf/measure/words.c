#include "perf/measure/words.h"

#include <inttypes.h>

#include "base/bytes.h"

static void add_text(perf_words *words, const char *text, size_t length) {
    char *copy = base_copy_text(text, length);
    BASE_PUSH(*words, copy);
}

void perf_words_add(perf_words *words, const char *word) { add_text(words, word, strlen(word)); }

void perf_words_add_list(perf_words *words, const char *commas) {
    do {
        size_t length = strcspn(commas, ",");
        add_text(words, commas, length);
        commas += length;
    } while (*commas++);
}

void perf_words_add_option(perf_words *command, const char *option, const char *value) {
    if (!value) return;
    perf_words_add(command, option);
    perf_words_add(command, value);
}

void perf_words_add_count(perf_words *command, const char *option, uint64_t count) {
    char *text = base_format("%" PRIu64, count);
    if (count) perf_words_add_option(command, option, text);
    free(text);
}

bool perf_words_hold(const perf_words *words, const char *word) {
    for (size_t i = 0; i < words->count; i++)
        if (!strcmp(words->items[i], word)) return true;
    return false;
}

char *perf_words_join(const perf_words *words, const char *separator) {
    base_bytes joined = {0};
    for (size_t i = 0; i < words->count; i++) base_bytes_printf(&joined, "%s%s", i ? separator : "", words->items[i]);
    return joined.items ? joined.items : base_copy_text("", 0);
}

void perf_words_free(perf_words *words) {
    for (size_t i = 0; i < words->count; i++) free(words->items[i]);
    free(words->items);
    *words = (perf_words){0};
}

/* The length of the {name} that `text` opens with, or 0. Other braces are plain text. */
static size_t placeholder_length(const char *text) {
    size_t letters = *text == '{' ? strspn(text + 1, "abcdefghijklmnopqrstuvwxyz") : 0;
    return letters && text[letters + 1] == '}' ? letters + 2 : 0;
}

static int placeholder_at(const char *text, const char *const *placeholders) {
    for (int i = 0; placeholders[i]; i++)
        if (!strncmp(text, placeholders[i], strlen(placeholders[i]))) return i;
    return -1;
}

remo_status perf_template_parse(const char *text, const char *const *placeholders, perf_words *words,
                                base_error *error) {
    static const char SPACES[] = " \t\n";
    for (const char *at = text; *at; at++)
        if (placeholder_length(at) && placeholder_at(at, placeholders) < 0)
            return base_fail(error, REMO_WRONG_CALL, "unknown placeholder %.*s in: %s", (int)placeholder_length(at), at,
                             text);

    char *word = base_alloc(strlen(text) + 1, 1), quote = 0;
    for (const char *at = text; *(at += strspn(at, SPACES));) {
        size_t length = 0;
        for (; *at && (quote || !strchr(SPACES, *at)); at++) {
            if (*at == quote)
                quote = 0;
            else if (!quote && (*at == '\'' || *at == '"'))
                quote = *at;
            else
                word[length++] = *at;
        }
        add_text(words, word, length);
    }
    free(word);
    return quote ? base_fail(error, REMO_WRONG_CALL, "a quote is not closed in: %s", text) : REMO_OK;
}

bool perf_template_uses(const perf_words *template, const char *placeholder) {
    for (size_t i = 0; i < template->count; i++)
        if (strstr(template->items[i], placeholder)) return true;
    return false;
}

void perf_template_fill(const perf_words *template, const char *const *placeholders, const char *const *values,
                        perf_words *command) {
    for (size_t i = 0; i < template->count; i++) {
        base_bytes word = {0};
        for (const char *at = template->items[i]; *at;) {
            int which = placeholder_at(at, placeholders);
            if (which < 0)
                base_bytes_printf(&word, "%c", *at);
            else
                base_bytes_printf(&word, "%s", values[which]);
            at += which < 0 ? 1 : strlen(placeholders[which]);
        }
        add_text(command, word.items, word.count);
        free(word.items);
    }
}
