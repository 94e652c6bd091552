#include "gen/encode.h"

#include <endian.h>

#include "io/values/number.h"

enum { BLOCK_EVENTS = 8192 };

gen_format gen_format_of(const char *path) {
    const char *ending = strrchr(path, '.');
    if (ending && !strcmp(ending, ".bin")) return GEN_BIN;
    return ending && !strcmp(ending, ".wbin") ? GEN_WBIN : GEN_TEXT;
}

gen_encoding gen_encoding_for(const gen_spec *spec, gen_format format) {
    return (gen_encoding){format, gen_spec_removes(spec), spec->weights != GEN_WEIGHTS_NONE, spec->timed};
}

static char *put_word(char *at, uint64_t word) {
    word = htole64(word);
    memcpy(at, &word, sizeof word);
    return at + sizeof word;
}

static char *put_record(char *at, const gen_event *event, gen_format format) {
    at = put_word(put_word(at, event->src), event->dst);
    if (format == GEN_BIN) return at;
    uint64_t weight;
    memcpy(&weight, &event->weight, sizeof weight);
    return put_word(at, weight);
}

static char *put_line(char *at, const gen_event *event, uint64_t number, gen_encoding encoding) {
    bool on_vertex = encoding.signs && event->dst == GEN_NO_VERTEX, weighs = !on_vertex && !gen_event_removes(event);
    if (encoding.signs) {
        *at++ = gen_event_removes(event) ? '-' : '+';
        *at++ = ' ';
    }
    at = io_print_u64(at, event->src);
    if (!on_vertex) {
        *at++ = ' ';
        at = io_print_u64(at, event->dst);
    }
    if (weighs && (encoding.weights || encoding.times)) {
        *at++ = ' ';
        at = io_print_f64(at, event->weight);
    }
    if (encoding.times) at = io_print_u64(stpcpy(at, on_vertex ? " _ _ " : weighs ? " " : " _ "), number);
    *at++ = '\n';
    return at;
}

size_t gen_encode(gen_encoding encoding, uint64_t before, const gen_event *events, size_t count, char *bytes) {
    char *at = bytes;
    for (size_t i = 0; i < count; i++)
        at = encoding.format == GEN_TEXT ? put_line(at, &events[i], before + i + 1, encoding)
                                         : put_record(at, &events[i], encoding.format);
    return (size_t)(at - bytes);
}

remo_status gen_write(const gen_spec *spec, gen_format format, io_outfile *file, gen_summary *summary,
                      base_error *error) {
    gen_stream *stream = gen_stream_create(spec);
    gen_event *events = base_alloc(BLOCK_EVENTS, sizeof *events);
    char *bytes = base_alloc(BLOCK_EVENTS, GEN_LONGEST_EVENT);
    remo_status status = REMO_OK;
    for (uint64_t before = 0; !status && !io_outfile_reader_gone(file); before += BLOCK_EVENTS) {
        size_t count = gen_stream_next(stream, events, BLOCK_EVENTS);
        if (!count) break;
        size_t length = gen_encode(gen_encoding_for(spec, format), before, events, count, bytes);
        status = io_outfile_write(file, bytes, length, error);
    }
    *summary = gen_stream_summary(stream);
    free(bytes);
    free(events);
    gen_stream_free(stream);
    return status;
}
