#include "io/sources/stream.h"

#include "io/values/encoding.h"
#include "io/values/ending.h"

/* One record of the smaller binary form. */
enum { PROBE_BYTES = 16, WORD_BYTES = 8 };
#define GZIP_MAGIC "\x1f\x8b\x08"
#define ZSTD_MAGIC "\x28\xb5\x2f\xfd"
#define ZSTD_SKIPPABLE_MAGIC "\x50\x2a\x4d\x18"

void io_stream_close(io_stream *stream) {
    io_input_file_close(&stream->file);
    io_decompressor_free(stream->decompressor);
    free(stream->utf16.items);
    free(stream->bytes.items);
}

static io_flow read_decompressed(io_stream *stream, base_bytes *out, size_t wanted) {
    if (stream->decompressor)
        return io_decompressor_read(stream->decompressor, &stream->file, out, wanted, &stream->error);
    return io_input_file_read(&stream->file, out, wanted, &stream->error);
}

static base_text probe_of(const io_stream *stream) {
    return (base_text){stream->bytes.items, BASE_MIN(stream->bytes.count, PROBE_BYTES)};
}

static bool starts_with(base_text probe, const char *magic) {
    return probe.length >= strlen(magic) && !memcmp(probe.bytes, magic, strlen(magic));
}

static bool is_plain_text(base_text probe) {
    if (starts_with(probe, IO_BYTE_ORDER_MARK)) probe = io_text_after(probe, 3);
    for (size_t i = 0; i < probe.length; i++) {
        unsigned char c = (unsigned char)probe.bytes[i];
        if (c > '~' || (c < ' ' && c != '\t' && !io_is_line_end((char)c))) return false;
    }
    return probe.length > 0;
}

static bool expects_binary(const io_stream *stream) {
    return stream->expectation == IO_EXPECT_BINARY || stream->expectation == IO_NAMED_BINARY;
}

/* A short line on a pipe is not kept waiting for the rest of the probe. */
static bool holds_short_line(const io_stream *stream) {
    base_text probe = probe_of(stream);
    size_t length = strnlen(probe.bytes, probe.length);
    if (expects_binary(stream) || length < 4) return false;
    return memchr(probe.bytes, '\n', length) || memchr(probe.bytes, '\r', length);
}

static io_compression compression_of(const io_stream *stream) {
    base_text probe = probe_of(stream);
    /* Either magic number is also an ordinary id; the id after it then has zeros where compressed data has none. */
    if (expects_binary(stream) && !io_ending_is_compressed(stream->file.path) && probe.length == PROBE_BYTES &&
        !memcmp(probe.bytes + 4, "\0\0\0", 4) && !memcmp(probe.bytes + 12, "\0\0\0", 4))
        return IO_UNCOMPRESSED;
    if (starts_with(probe, GZIP_MAGIC)) return IO_GZIP;
    bool skippable_frame = !expects_binary(stream) && starts_with(probe, ZSTD_SKIPPABLE_MAGIC);
    return skippable_frame || starts_with(probe, ZSTD_MAGIC) ? IO_ZSTD : IO_UNCOMPRESSED;
}

static const char *unreadable_kind(base_text probe) {
    static const struct {
        const char *magic, *advice;
    } kinds[] = {
        {"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
        {"\xd0\xcf\x11\xe0", "a workbook; save the sheet as CSV"},
        {"BZh91AY", "bzip2 data; pipe it through bzcat and name the input -"},
        {"\xfd\x37zXZ", "xz data; pipe it through xzcat and name the input -"},
        {"PAR1\x15", "a Parquet file; export it as CSV"},
        {GZIP_MAGIC, "compressed twice; unpack it once"},
    };
    for (size_t i = 0; i < BASE_COUNT(kinds); i++)
        if (starts_with(probe, kinds[i].magic)) return kinds[i].advice;
    return NULL;
}

/* Without a byte-order mark, UTF-16 shows as ASCII with a zero beside each character. */
static bool is_utf16(base_text probe, bool big_endian) {
    if (starts_with(probe, big_endian ? "\xfe\xff" : "\xff\xfe"))
        return probe.length < WORD_BYTES || memcmp(probe.bytes + 4, "\0\0\0", 4) != 0;
    if (probe.length < WORD_BYTES) return false;
    for (size_t i = 0; i < WORD_BYTES; i += 2)
        if (probe.bytes[i + !big_endian] || !probe.bytes[i + big_endian]) return false;
    return true;
}

static io_content content_of(const io_stream *stream) {
    base_text probe = probe_of(stream);
    if (stream->expectation == IO_EXPECT_BINARY) return IO_CONTENT_BINARY;
    if (stream->expectation == IO_NAMED_BINARY) return is_plain_text(probe) ? IO_CONTENT_TEXT : IO_CONTENT_BINARY;
    if (is_utf16(probe, false) || is_utf16(probe, true)) return IO_CONTENT_UTF16;
    bool small_id = probe.length >= WORD_BYTES && !probe.bytes[WORD_BYTES - 1] && !probe.bytes[WORD_BYTES - 2];
    return stream->expectation == IO_EXPECT_ANY && small_id && !holds_short_line(stream) ? IO_CONTENT_BINARY
                                                                                         : IO_CONTENT_TEXT;
}

const char *io_unlike_text(base_text bytes) {
    base_text probe = {bytes.bytes, BASE_MIN(bytes.length, PROBE_BYTES)};
    if (starts_with(probe, GZIP_MAGIC)) return "gzip data";
    if (starts_with(probe, ZSTD_MAGIC) || starts_with(probe, ZSTD_SKIPPABLE_MAGIC)) return "zstd data";
    if (is_utf16(probe, false) || is_utf16(probe, true)) return "UTF-16";
    if (unreadable_kind(probe)) return "an archive or other binary data";
    return probe.length && memchr(probe.bytes, 0, probe.length) ? "binary data" : NULL;
}

/* IO_FLOW_FULL once the content is known. */
static io_flow identify(io_stream *stream) {
    io_flow flow = read_decompressed(stream, &stream->bytes, PROBE_BYTES);
    if (flow == IO_FLOW_BROKEN || (flow == IO_FLOW_WAITING && !holds_short_line(stream))) return flow;
    base_text probe = probe_of(stream);
    if (!stream->decompressor && (stream->compression = compression_of(stream)) != IO_UNCOMPRESSED) {
        stream->decompressor = io_decompressor_create(stream->compression, probe);
        stream->bytes.count = 0;
        return identify(stream);
    }
    if (!expects_binary(stream) && unreadable_kind(probe)) {
        base_fail(&stream->error, REMO_FAILED, "this is %s", unreadable_kind(probe));
        return IO_FLOW_BROKEN;
    }
    stream->content = content_of(stream);
    if (stream->content == IO_CONTENT_UTF16) {
        stream->big_endian = is_utf16(probe, true);
        base_bytes_add(&stream->utf16, probe.bytes, probe.length);
        stream->bytes.count = 0;
    } else if (flow == IO_FLOW_ENDED) {
        return flow;
    }
    return IO_FLOW_FULL;
}

static io_flow read_utf16(io_stream *stream, size_t wanted) {
    base_bytes *raw = &stream->utf16;
    io_flow flow = IO_FLOW_FULL;
    while (flow == IO_FLOW_FULL && stream->bytes.count < wanted) {
        flow = read_decompressed(stream, raw, raw->count + 2 * (wanted - stream->bytes.count));
        base_text rest = {raw->items, raw->count};
        if (!io_decode_utf16(&rest, stream->big_endian, &stream->bytes) || (flow == IO_FLOW_ENDED && rest.length)) {
            base_fail(&stream->error, REMO_FAILED,
                      "the UTF-16 text is damaged or cut off in the middle of a character");
            return IO_FLOW_BROKEN;
        }
        memmove(raw->items, rest.bytes, rest.length);
        raw->count = rest.length;
    }
    return flow;
}

io_flow io_stream_fill(io_stream *stream, size_t wanted) {
    io_flow flow = stream->stopped;
    io_pad(&stream->bytes);
    if (flow == IO_FLOW_FULL && stream->content == IO_CONTENT_UNKNOWN) flow = identify(stream);
    if (flow == IO_FLOW_FULL && stream->bytes.count < wanted)
        flow = stream->content == IO_CONTENT_UTF16 ? read_utf16(stream, wanted)
                                                   : read_decompressed(stream, &stream->bytes, wanted);
    if (flow != IO_FLOW_WAITING) stream->stopped = flow;
    io_pad(&stream->bytes);
    return flow;
}

void io_stream_drop(io_stream *stream, size_t count) {
    stream->bytes.count -= count;
    if (count) memmove(stream->bytes.items, stream->bytes.items + count, stream->bytes.count);
}

bool io_stream_is_seekable(const io_stream *stream) {
    return stream->file.shared_bytes && !stream->decompressor && stream->content != IO_CONTENT_UTF16;
}

void io_stream_seek(io_stream *stream, uint64_t offset) {
    stream->file.offset = offset;
    stream->bytes.count = 0;
    stream->stopped = IO_FLOW_FULL;
}
