/* Fields of a table that are more than a word: times that run over blanks, and `key=value`. */
#include "io/formats/table.h"

#include "io/values/date.h"

/* Left off, each would make the time wrong without a word; joined to it, they make it unreadable. */
static const char CLOCK_WORDS[] = "z utc gmt am pm est edt cst cdt mst mdt pst pdt bst cet cest eet eest msk ist jst";

bool io_starts_like_clock(base_text text) {
    return io_take_digits(&text, 2).length && io_take_one_of(&text, ":") && io_take_digits(&text, 2).length == 2;
}

static bool starts_like_date(base_text text) {
    for (int part = 0; part < 2; part++)
        if (!io_take_digits(&text, 4).length || !io_take_one_of(&text, "-/.")) return false;
    return true;
}

/* `-0500` could also be the next column's number. */
static bool qualifies_clock(base_text text, bool is_last_column) {
    if (io_text_among(text, CLOCK_WORDS)) return true;
    if (!io_take_one_of(&text, "+-")) return false;
    return io_starts_like_clock(text) || (is_last_column && io_take_digits(&text, 4).length == 4 && !text.length);
}

static size_t bare_fields_from(const io_fields *fields, int column) {
    size_t end = (size_t)column;
    while (end < fields->list.count && !fields->list.items[end].quoted) end++;
    return end - (size_t)column;
}

base_text io_fields_joined(const io_fields *fields, int column, size_t count) {
    base_text first = io_fields_get(fields, column).text, last = io_fields_get(fields, column + (int)count - 1).text;
    return count == 1 ? first : io_text_between(first.bytes, last.bytes + last.length);
}

static size_t word_count(base_text text) {
    size_t count = 0;
    while (io_text_word(&text).length) count++;
    return count;
}

size_t io_time_width(const io_fields *fields, int column, const char *format, bool is_last_column) {
    size_t available = bare_fields_from(fields, column);
    if (available < 2) return 1;
    io_date date;
    for (size_t width = format ? BASE_MIN(available, word_count(io_text_of(format))) : 0; width; width--)
        if (io_date_parse_format(io_fields_joined(fields, column, width), format, &date)) return width;

    const io_field *field = &fields->list.items[column];
    if (!starts_like_date(field[0].text)) return 1;
    bool has_clock = memchr(field[0].text.bytes, ':', field[0].text.length);
    if (!has_clock && !io_starts_like_clock(field[1].text)) return 1;
    size_t width = has_clock ? 1 : 2;
    return width + (width < available && qualifies_clock(field[width].text, is_last_column));
}

static bool may_be_in_key(char c, bool is_first) {
    return io_is_letter(c) || c == '_' || (unsigned char)c >= 0x80 ||
           (!is_first && (io_is_digit(c) || c == '.' || c == '-'));
}

size_t io_pair_key_length(base_text text) {
    size_t length = 0;
    while (length < text.length && may_be_in_key(text.bytes[length], !length)) length++;
    return length < text.length && text.bytes[length] == '=' ? length : 0;
}

io_pair io_pair_at(const io_fields *fields, int column) {
    base_text text = io_fields_get(fields, column).text;
    size_t key_length = io_pair_key_length(text), available = bare_fields_from(fields, column);
    io_pair pair = {{text.bytes, key_length}, io_text_after(text, key_length + 1), IO_VALUE_AS_IT_LOOKS, 1};
    for (size_t width = 1; width <= available && io_text_starts(pair.value, "\""); width++) {
        base_text value = io_text_after(io_fields_joined(fields, column, width), key_length + 2);
        if (value.length && value.bytes[value.length - 1] == '"')
            return (io_pair){pair.key, {value.bytes, value.length - 1}, IO_VALUE_STRING, width};
        if (io_pair_key_length(io_fields_get(fields, column + (int)width).text)) break;
    }
    return pair;
}
