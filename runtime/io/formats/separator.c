/* Tells a table's separator from one line. */
#include "io/formats/table.h"

#include "io/values/number.h"

typedef struct {
    size_t tabs, commas, semicolons, bars, spaces;
    size_t commas_before_space;
} mark_counts;

const char *io_separator_name(char separator) {
    switch (separator) {
    case '\t': return "tab";
    case ',': return "comma";
    case ';': return "semicolon";
    case '|': return "bar";
    default: return "space";
    }
}

bool io_line_is_numeric(base_text line) {
    for (size_t i = 0; i < line.length; i++) {
        char c = line.bytes[i];
        if (!io_is_digit(c) && !io_is_blank(c) && c != '.' && c != '-' && c != '+' && io_lower(c) != 'e') return false;
    }
    return true;
}

static bool is_mark(char c) { return c == ',' || c == ';' || c == '|'; }

/* Counts outside quotes. A quote opens only where a field could start. */
static mark_counts count_marks(base_text line) {
    mark_counts seen = {0};
    bool quoted = false;
    char before = ' ';
    for (size_t i = 0; i < line.length; before = line.bytes[i++]) {
        char c = line.bytes[i];
        if (c == '"') quoted = !quoted && (io_is_blank(before) || is_mark(before) || before == '"');
        if (quoted) continue;
        seen.tabs += c == '\t' && !is_mark(before);
        seen.spaces += c == ' ' && io_is_digit(before) && io_is_digit(line.bytes[i + 1]);
        seen.commas += c == ',';
        seen.commas_before_space += c == ',' && line.bytes[i + 1] == ' ';
        seen.semicolons += c == ';';
        seen.bars += c == '|';
    }
    return seen;
}

/* Lines whose first words settle it: `+ a,b c`, `1 2 {'x': 1, 'y': 2}` `a b 0,5` and `a b 2024-03-01 09:00:00,5`. */
static bool starts_with_words(base_text line) {
    base_text first = io_text_word(&line), second = io_text_word(&line), third = io_text_word(&line);
    if (!second.length || is_mark(second.bytes[0])) return false;
    if (io_text_among(first, "+ -")) return true;
    uint64_t id;
    if (io_parse_u64(first, &id) && io_parse_u64(second, &id)) return true;
    for (const char *at = first.bytes; at < third.bytes; at++)
        if (is_mark(*at)) return false;
    double weight;
    return io_parse_f64(third, ',', &weight) || io_starts_like_clock(io_text_word(&line)) || io_text_starts(third, "{");
}

char io_separator_of(base_text line, char preferred) {
    /* A tab in front may be an empty field, but one behind says nothing. */
    while (line.length && io_is_blank(line.bytes[line.length - 1])) line.length--;
    mark_counts seen = count_marks(line);
    if (preferred == '\t' && seen.tabs) return '\t';
    if (seen.tabs && seen.spaces && io_line_is_numeric(line)) return IO_BLANKS;
    if (preferred == ',' && seen.commas - seen.commas_before_space > seen.tabs) seen.tabs = 0;
    if (seen.tabs) return io_text_starts(line, "+ ") || io_text_starts(line, "- ") ? IO_BLANKS : '\t';
    if (!(preferred == ',' && (seen.commas || seen.semicolons)) && starts_with_words(line)) return IO_BLANKS;
    bool commas_within_fields = seen.commas < 2 || seen.commas == seen.commas_before_space;
    if (seen.semicolons > 1 || (seen.semicolons && commas_within_fields)) return ';';
    if (seen.commas) return ',';
    const char *space = memchr(line.bytes, ' ', line.length);
    bool in_time = space && seen.bars > 1 && io_starts_like_clock(io_text_between(space + 1, line.bytes + line.length));
    return seen.bars && (!space || in_time) ? '|' : IO_BLANKS;
}
