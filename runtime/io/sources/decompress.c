#include "io/sources/decompress.h"

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

enum { COMPRESSED_BYTES = 1 << 16, MAX_STEP_BYTES = 1 << 20, GZIP_WRAPPER = 16, ZSTD_LONGEST_WINDOW_LOG = 31 };

struct io_decompressor {
    io_compression compression;
    z_stream gzip;
    ZSTD_DStream *zstd;
    const char *problem; /* why the data cannot be decompressed, or NULL; never cleared */
    base_bytes compressed;
    size_t used;
    bool between_members;
};

const char *io_compression_name(io_compression compression) { return compression == IO_GZIP ? "gzip" : "zstd"; }

io_decompressor *io_decompressor_create(io_compression compression, base_text start) {
    io_decompressor *decompressor = base_alloc(1, sizeof *decompressor);
    decompressor->compression = compression;
    base_bytes_add(&decompressor->compressed, start.bytes, start.length);
    if (compression == IO_ZSTD) decompressor->zstd = ZSTD_createDStream();
    if (decompressor->zstd)
        ZSTD_DCtx_setParameter(decompressor->zstd, ZSTD_d_windowLogMax, ZSTD_LONGEST_WINDOW_LOG);
    else if (compression == IO_ZSTD || inflateInit2(&decompressor->gzip, MAX_WBITS + GZIP_WRAPPER) != Z_OK)
        decompressor->problem = "out of memory";
    return decompressor;
}

void io_decompressor_free(io_decompressor *decompressor) {
    if (!decompressor) return;
    if (decompressor->compression == IO_GZIP) inflateEnd(&decompressor->gzip);
    ZSTD_freeDStream(decompressor->zstd);
    free(decompressor->compressed.items);
    free(decompressor);
}

/* Each step returns the number of bytes it made. */
static size_t step_gzip(io_decompressor *decompressor, char *out, size_t room) {
    z_stream *gzip = &decompressor->gzip;
    if (decompressor->between_members) {
        /* Archivers pad with zeros. */
        while (decompressor->used < decompressor->compressed.count &&
               !decompressor->compressed.items[decompressor->used])
            decompressor->used++;
        if (decompressor->used == decompressor->compressed.count) return 0;
        inflateReset(gzip);
    }
    gzip->next_in = (const Bytef *)decompressor->compressed.items + decompressor->used;
    gzip->avail_in = (uInt)(decompressor->compressed.count - decompressor->used);
    gzip->next_out = (Bytef *)out;
    gzip->avail_out = (uInt)room;
    int result = inflate(gzip, Z_NO_FLUSH);
    decompressor->used = decompressor->compressed.count - gzip->avail_in;
    decompressor->between_members = result == Z_STREAM_END;
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
        decompressor->problem = gzip->msg ? gzip->msg : zError(result);
    return room - gzip->avail_out;
}

static size_t step_zstd(io_decompressor *decompressor, char *out, size_t room) {
    if (decompressor->between_members && decompressor->used == decompressor->compressed.count) return 0;
    ZSTD_inBuffer input = {decompressor->compressed.items, decompressor->compressed.count, decompressor->used};
    ZSTD_outBuffer output = {out, room, 0};
    size_t result = ZSTD_decompressStream(decompressor->zstd, &output, &input);
    decompressor->used = input.pos;
    decompressor->between_members = !result;
    if (ZSTD_isError(result)) decompressor->problem = ZSTD_getErrorName(result);
    return output.pos;
}

io_flow io_decompressor_read(io_decompressor *decompressor, io_input_file *file, base_bytes *out, size_t wanted,
                             base_error *error) {
    const char *name = io_compression_name(decompressor->compression);
    while (out->count < wanted) {
        if (decompressor->problem) {
            base_fail(error, REMO_FAILED, "the %s data is damaged: %s", name, decompressor->problem);
            return IO_FLOW_BROKEN;
        }
        /* With nothing to decode there is no step: zstd takes a run of idle calls for an error. */
        if (decompressor->compressed.count) {
            size_t room = BASE_MIN(wanted - out->count, MAX_STEP_BYTES);
            size_t made = (decompressor->compression == IO_GZIP ? step_gzip : step_zstd)(
                decompressor, base_bytes_room(out, room), room);
            out->count += made;
            if (made || decompressor->problem || decompressor->used < decompressor->compressed.count) continue;
        }
        decompressor->used = decompressor->compressed.count = 0;
        io_flow flow = io_input_file_read(file, &decompressor->compressed, COMPRESSED_BYTES, error);
        if (decompressor->compressed.count) continue;
        if (flow != IO_FLOW_ENDED || decompressor->between_members) return flow;
        base_fail(error, REMO_FAILED, "the %s data is cut off; copy or download the file again", name);
        return IO_FLOW_BROKEN;
    }
    return IO_FLOW_FULL;
}
