#include "io/sources/unpack.h"

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

enum { PACKED_BYTES = 1 << 16, MAX_STEP_BYTES = 1 << 20, GZIP_WRAPPER = 16, ZSTD_LONGEST_WINDOW_LOG = 31 };

struct io_unpacker {
    io_packing packing;
    z_stream gzip;
    ZSTD_DStream *zstd;
    const char *problem; /* once set, it stays */
    base_bytes packed;
    size_t used;
    bool between_members;
};

const char *io_packing_name(io_packing packing) { return packing == IO_GZIP ? "gzip" : "zstd"; }

io_unpacker *io_unpacker_create(io_packing packing, base_text start) {
    io_unpacker *unpacker = base_alloc(1, sizeof *unpacker);
    unpacker->packing = packing;
    base_bytes_add(&unpacker->packed, start.bytes, start.length);
    if (packing == IO_ZSTD) unpacker->zstd = ZSTD_createDStream();
    if (unpacker->zstd)
        ZSTD_DCtx_setParameter(unpacker->zstd, ZSTD_d_windowLogMax, ZSTD_LONGEST_WINDOW_LOG);
    else if (packing == IO_ZSTD || inflateInit2(&unpacker->gzip, MAX_WBITS + GZIP_WRAPPER) != Z_OK)
        unpacker->problem = "out of memory";
    return unpacker;
}

void io_unpacker_free(io_unpacker *unpacker) {
    if (!unpacker) return;
    if (unpacker->packing == IO_GZIP) inflateEnd(&unpacker->gzip);
    ZSTD_freeDStream(unpacker->zstd);
    free(unpacker->packed.items);
    free(unpacker);
}

/* Each step returns the number of bytes it made. */
static size_t step_gzip(io_unpacker *unpacker, char *out, size_t room) {
    z_stream *gzip = &unpacker->gzip;
    if (unpacker->between_members) {
        /* Archivers pad with zeros. */
        while (unpacker->used < unpacker->packed.count && !unpacker->packed.items[unpacker->used]) unpacker->used++;
        if (unpacker->used == unpacker->packed.count) return 0;
        inflateReset(gzip);
    }
    gzip->next_in = (const Bytef *)unpacker->packed.items + unpacker->used;
    gzip->avail_in = (uInt)(unpacker->packed.count - unpacker->used);
    gzip->next_out = (Bytef *)out;
    gzip->avail_out = (uInt)room;
    int result = inflate(gzip, Z_NO_FLUSH);
    unpacker->used = unpacker->packed.count - gzip->avail_in;
    unpacker->between_members = result == Z_STREAM_END;
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
        unpacker->problem = gzip->msg ? gzip->msg : zError(result);
    return room - gzip->avail_out;
}

static size_t step_zstd(io_unpacker *unpacker, char *out, size_t room) {
    if (unpacker->between_members && unpacker->used == unpacker->packed.count) return 0;
    ZSTD_inBuffer input = {unpacker->packed.items, unpacker->packed.count, unpacker->used};
    ZSTD_outBuffer output = {out, room, 0};
    size_t result = ZSTD_decompressStream(unpacker->zstd, &output, &input);
    unpacker->used = input.pos;
    unpacker->between_members = !result;
    if (ZSTD_isError(result)) unpacker->problem = ZSTD_getErrorName(result);
    return output.pos;
}

io_flow io_unpacker_read(io_unpacker *unpacker, io_inlet *inlet, base_bytes *out, size_t wanted, base_error *error) {
    const char *name = io_packing_name(unpacker->packing);
    while (out->count < wanted) {
        if (unpacker->problem) {
            base_fail(error, REMO_FAILED, "the %s data is damaged: %s", name, unpacker->problem);
            return IO_FLOW_BROKEN;
        }
        /* With nothing to decode there is no step: zstd takes a run of idle calls for an error. */
        if (unpacker->packed.count) {
            size_t room = BASE_MIN(wanted - out->count, MAX_STEP_BYTES);
            size_t made =
                (unpacker->packing == IO_GZIP ? step_gzip : step_zstd)(unpacker, base_bytes_room(out, room), room);
            out->count += made;
            if (made || unpacker->problem || unpacker->used < unpacker->packed.count) continue;
        }
        unpacker->used = unpacker->packed.count = 0;
        io_flow flow = io_inlet_read(inlet, &unpacker->packed, PACKED_BYTES, error);
        if (unpacker->packed.count) continue;
        if (flow != IO_FLOW_ENDED || unpacker->between_members) return flow;
        base_fail(error, REMO_FAILED, "the %s data is cut off; copy or download the file again", name);
        return IO_FLOW_BROKEN;
    }
    return IO_FLOW_FULL;
}
