#include "serve/target.h"

#include "serve/hex.h"

static bool match(const char *pattern, const char *path, base_text *ids) {
    for (; *pattern; pattern++) {
        size_t length = *pattern == '*' ? strcspn(path, "/") : *pattern == *path;
        if (!length) return false;
        if (*pattern == '*') *ids++ = (base_text){path, length};
        path += length;
    }
    return !*path;
}

bool serve_target_matches(const char *pattern, const char *path) {
    base_text ids[SERVE_MOST_IDS];
    return match(pattern, path, ids);
}

/* Points `text` at its decoding. `plus` is what a + stands for. */
static remo_status decode(base_bytes *storage, base_text *text, char plus, base_error *error) {
    size_t start = storage->count;
    for (size_t i = 0; i < text->length; i++) {
        char c = text->bytes[i];
        if (c != '%') {
            base_bytes_add(storage, c == '+' ? &plus : &c, 1);
        } else if (serve_hex_read_byte(storage, io_text_after(*text, i + 1))) {
            i += 2;
        } else {
            return base_fail(error, REMO_WRONG_CALL,
                             "in `%.*s`, a %% lacks its two hexadecimal digits; a percent sign is written %%25",
                             (int)BASE_MIN(text->length, 200), text->bytes);
        }
    }
    base_bytes_add(storage, "", 1);
    *text = (base_text){storage->items + start, storage->count - start - 1};
    return REMO_OK;
}

static bool is_known(base_text name, const char *known) {
    for (base_text rest = io_text_of(known); rest.length;)
        if (io_text_identical(io_text_word(&rest), name)) return true;
    return false;
}

static remo_status read_parameter(serve_target *target, base_text pair, const char *known, base_error *error) {
    const char *equals = memchr(pair.bytes, '=', pair.length);
    base_text name = equals ? io_text_between(pair.bytes, equals) : pair;
    base_text value = io_text_after(pair, name.length + (equals != NULL));
    if (decode(&target->storage, &name, ' ', error) || decode(&target->storage, &value, ' ', error))
        return error->status;
    if (!is_known(name, known))
        return base_fail(error, REMO_WRONG_CALL, "unknown query parameter `%.200s`; this route takes %s%s", name.bytes,
                         *known ? "these: " : "none", known);
    if (serve_target_parameter(target, name.bytes))
        return base_fail(error, REMO_WRONG_CALL, "the query parameter `%s` is given twice", name.bytes);
    if (strlen(value.bytes) != value.length)
        return base_fail(error, REMO_WRONG_CALL, "the query parameter `%s` holds a zero byte", name.bytes);
    target->parameters[target->parameter_count].name = name.bytes;
    target->parameters[target->parameter_count++].value = value.bytes;
    return REMO_OK;
}

remo_status serve_target_read(serve_target *target, const char *pattern, const char *path, const char *query,
                              const char *known, base_error *error) {
    /* Decoding never lengthens, so with room for the terminators the storage stays where it is. */
    base_bytes_room(&target->storage, strlen(path) + strlen(query) + SERVE_MOST_IDS + 2 * (SERVE_MOST_PARAMETERS + 1));
    match(pattern, path, target->ids);
    for (size_t i = 0; i < SERVE_MOST_IDS && target->ids[i].bytes; i++)
        if (decode(&target->storage, &target->ids[i], '+', error)) return error->status;
    while (*query) {
        size_t length = strcspn(query, "&");
        if (length && read_parameter(target, (base_text){query, length}, known, error)) return error->status;
        query += length + (query[length] == '&');
    }
    return REMO_OK;
}

void serve_target_free(serve_target *target) { free(target->storage.items); }

const char *serve_target_parameter(const serve_target *target, const char *name) {
    for (size_t i = 0; i < target->parameter_count; i++)
        if (strcmp(target->parameters[i].name, name) == 0) return target->parameters[i].value;
    return NULL;
}
