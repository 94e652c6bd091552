/* GET /v1/snapshot. The engine writes to a file that has no name, so a slow client never holds it up. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "io/values/text.h"
#include "serve/limits.h"
#include "serve/routes.h"

typedef struct {
    serve_server *server;
    serve_connection *client;
    int descriptor;
    off_t sent, size;
} download;

static void release(void *context) {
    download *file = context;
    file->server->snapshots--;
    close(file->descriptor);
    free(file);
}

static void send_piece(void *context) {
    download *file = context;
    char piece[SERVE_PIECE_BYTES];
    ssize_t got = pread(file->descriptor, piece, sizeof piece, file->sent);
    if (got > 0) {
        serve_connection_send(file->client, (base_text){piece, (size_t)got});
        file->sent += got;
        if (file->sent < file->size) return;
    }
    if (file->sent == file->size)
        serve_connection_end_stream(file->client);
    else
        serve_connection_break_stream(file->client);
    release(file);
}

static void start_sending(serve_call *call) {
    download *file = call->context;
    if (serve_call_reply_if_refused(call)) {
        release(file);
        return;
    }
    file->size = lseek(file->descriptor, 0, SEEK_END);
    serve_connection_add_count(file->client, "Remo-Events", call->request.events);
    serve_connection_add_count(file->client, "Content-Length", (uint64_t)file->size);
    serve_stream stream = {SERVE_DOWNLOAD, "text/tab-separated-values; charset=utf-8", send_piece, release, file};
    if (serve_connection_stream(file->client, &stream)) send_piece(file);
}

/* -1, after replying, if there is none to be had. */
static int open_nameless_file(serve_connection *client) {
    const char *folder = getenv("TMPDIR");
    if (!folder || !*folder) folder = "/tmp";
    char *path = base_format("%s/remo-snapshot-XXXXXX", folder);
    int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor >= 0)
        unlink(path);
    else
        serve_reply_error(client, errno == EMFILE || errno == ENFILE ? SERVE_UNAVAILABLE : SERVE_NO_ROOM,
                          "cannot make a temporary file in %s: %s", folder, strerror(errno));
    free(path);
    return descriptor;
}

void serve_get_snapshot(const serve_request *request) {
    serve_server *server = request->server;
    if (server->snapshots == SERVE_SNAPSHOTS) {
        serve_reply_error(request->client, SERVE_UNAVAILABLE,
                          "%d snapshots are on their way already; try again shortly", SERVE_SNAPSHOTS);
        return;
    }
    int descriptor = open_nameless_file(request->client);
    if (descriptor < 0) return;
    server->snapshots++;
    serve_call *call = serve_call_new(server, request->client, ENGINE_ASK_SNAPSHOT, start_sending);
    download *file = call->context = base_alloc(1, sizeof *file);
    *file = (download){.server = server, .client = request->client, .descriptor = descriptor};
    const char *at = serve_target_parameter(&request->target, "at");
    if (at) call->request.at = serve_call_keep(call, io_text_of(at)).bytes;
    call->request.descriptor = descriptor;
    serve_call_submit(call);
}
