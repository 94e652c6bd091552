#include "io/values/json_text.h"

#include "io/values/encoding.h"
#include "io/values/number.h"

static bool take_number(base_text *rest) {
    io_take_one_of(rest, "-");
    if (!io_take_one_of(rest, "0") && !io_take_digits(rest, SIZE_MAX).length) return false;
    if (io_take_one_of(rest, ".") && !io_take_digits(rest, SIZE_MAX).length) return false;
    if (!io_take_one_of(rest, "eE")) return true;
    io_take_one_of(rest, "+-");
    return io_take_digits(rest, SIZE_MAX).length;
}

static bool take_escape(base_text *rest) {
    if (!io_take_one_of(rest, "u")) return io_take_one_of(rest, "\"\\/bfnrt");
    for (int digit = 0; digit < 4; digit++)
        if (!io_take_one_of(rest, "0123456789abcdefABCDEF")) return false;
    return true;
}

static bool take_string(base_text *rest) {
    if (!io_take_one_of(rest, "\"")) return false;
    while (rest->length) {
        unsigned char c = (unsigned char)rest->bytes[0];
        *rest = io_text_after(*rest, 1);
        if (c == '"') return true;
        if (c < ' ' || (c == '\\' && !take_escape(rest))) break;
    }
    return false;
}

bool io_json_is_number(base_text text) { return take_number(&text) && !text.length; }

bool io_json_is_flat_object(base_text text) {
    if (!io_is_utf8(text) || !io_take_one_of(&text, "{")) return false;
    do {
        if (!take_string(&text) || !io_take_one_of(&text, ":")) return false;
        if (!(io_text_starts(text, "\"") ? take_string(&text) : take_number(&text))) return false;
    } while (io_take_one_of(&text, ","));
    return io_text_is(text, "}");
}

base_text io_json_take_member(base_text *rest) {
    *rest = io_text_trim(*rest);
    take_string(rest);
    *rest = io_text_trim(*rest);
    io_take_one_of(rest, ":");
    const char *start = rest->bytes;
    for (size_t depth = 0; rest->length && (depth || !strchr(",}", rest->bytes[0]));) {
        if (io_take_one_of(rest, "{["))
            depth++;
        else if (io_take_one_of(rest, "}]"))
            depth--;
        else if (!take_string(rest))
            *rest = io_text_after(*rest, rest->length > 0);
    }
    base_text value = io_text_trim(io_text_between(start, rest->bytes));
    io_take_one_of(rest, ",");
    return value;
}
