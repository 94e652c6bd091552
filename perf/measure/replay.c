#include "perf/measure/replay.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { RECORD_BYTES = 16, PIPE_BYTES = 1 << 20, MOMENT_MILLISECONDS = 2 };

remo_status perf_replay_open(perf_replay *replay, const perf_stream *stream, const char *fifo_path, base_error *error) {
    *replay = (perf_replay){.records = MAP_FAILED, .bytes = stream->events * RECORD_BYTES, .fifo = -1};
    int file = open(stream->whole, O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        replay->records = mmap(NULL, replay->bytes, PROT_READ, MAP_PRIVATE | MAP_POPULATE, file, 0);
        close(file);
    }
    /* Open for reading too, so that neither side waits for the other to open it. */
    if (replay->records != MAP_FAILED && !mkfifo(fifo_path, 0600))
        replay->fifo = open(fifo_path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
    if (replay->fifo < 0) return base_fail(error, REMO_FAILED, "cannot feed %s: %s", fifo_path, strerror(errno));
    fcntl(replay->fifo, F_SETPIPE_SZ, PIPE_BYTES);
    return REMO_OK;
}

void perf_replay_close(perf_replay *replay) {
    if (replay->records != MAP_FAILED) munmap(replay->records, replay->bytes);
    if (replay->fifo >= 0) close(replay->fifo);
    *replay = (perf_replay){.records = MAP_FAILED, .fifo = -1};
}

void perf_replay_offer(perf_replay *replay, uint64_t events) {
    uint64_t due = events * RECORD_BYTES, at = replay->sent_bytes % replay->bytes;
    ssize_t written = write(replay->fifo, replay->records + at, BASE_MIN(due - replay->sent_bytes, replay->bytes - at));
    if (written > 0) replay->sent_bytes += (uint64_t)written;
    poll(&(struct pollfd){.fd = replay->fifo, .events = POLLOUT}, replay->sent_bytes < due, MOMENT_MILLISECONDS);
}

uint64_t perf_replay_sent(const perf_replay *replay) { return replay->sent_bytes / RECORD_BYTES; }
