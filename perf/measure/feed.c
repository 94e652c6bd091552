#include "perf/measure/feed.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "perf/measure/child.h"

enum { RECORD_BYTES = 24, PIPE_BYTES = 1 << 20, FULL_PIPE_MILLISECONDS = 10 };
/* The feeder shares cores with the job, so it sleeps between writes. What falls due meanwhile goes out together. */
enum { SHORTEST_SLEEP = 20000, LONGEST_SLEEP = 100000000 };

static void sleep_until(uint64_t nanoseconds) {
    struct timespec until = {(time_t)(nanoseconds / 1000000000), (long)(nanoseconds % 1000000000)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

static void send_on_schedule(perf_child *child, int fifo, const char *records, const perf_schedule *schedule) {
    int slack = prctl(PR_GET_TIMERSLACK);
    prctl(PR_SET_TIMERSLACK, 1UL);
    for (uint64_t due = 0, sent = 0; sent < schedule->count * RECORD_BYTES && perf_child_running(child);) {
        uint64_t now = base_nanoseconds();
        while (due < schedule->count && perf_schedule_due(schedule, due) <= now) due++;
        ssize_t written = write(fifo, records + sent, due * RECORD_BYTES - sent);
        if (written > 0) sent += (uint64_t)written;
        if (sent < due * RECORD_BYTES) {
            poll(&(struct pollfd){.fd = fifo, .events = POLLOUT}, 1, FULL_PIPE_MILLISECONDS);
        } else {
            uint64_t next = BASE_MAX(perf_schedule_due(schedule, due), base_nanoseconds() + SHORTEST_SLEEP);
            sleep_until(BASE_MIN(next, now + LONGEST_SLEEP));
        }
    }
    prctl(PR_SET_TIMERSLACK, (unsigned long)slack);
}

static void await_settled(perf_child *child, perf_timeline *timeline, const char *path, uint64_t events) {
    while (perf_child_running(child) && !perf_timeline_covering(timeline, events)) {
        perf_nap();
        perf_timeline_read(timeline, path);
    }
}

/* Closes the FIFO. */
static remo_status run(const perf_feed *feed, const perf_words *command, int fifo, const char *records,
                       perf_schedule *schedule, base_error *error) {
    perf_child child;
    if (perf_child_start(&child, command, feed->folder, feed->timeout_seconds, error)) {
        close(fifo);
        return REMO_FAILED;
    }
    perf_timeline timeline = {0};
    await_settled(&child, &timeline, feed->timeline, schedule->first);
    schedule->start = base_nanoseconds();
    send_on_schedule(&child, fifo, records, schedule);
    /* Closing earlier would lose what the pipe holds, if the job had yet to open it. */
    await_settled(&child, &timeline, feed->timeline, schedule->first + schedule->count);
    close(fifo);
    free(timeline.marks.items);
    return perf_child_finish(&child, error);
}

remo_status perf_feed_run(const perf_feed *feed, const perf_words *command, perf_schedule *schedule,
                          base_error *error) {
    size_t bytes = schedule->count * RECORD_BYTES;
    int file = open(feed->records, O_RDONLY | O_CLOEXEC);
    char *records = file < 0 ? MAP_FAILED : mmap(NULL, bytes, PROT_READ, MAP_PRIVATE | MAP_POPULATE, file, 0);
    /* Open for reading too, so that neither side waits for the other to open it. */
    int fifo =
        records == MAP_FAILED || mkfifo(feed->fifo, 0600) ? -1 : open(feed->fifo, O_RDWR | O_NONBLOCK | O_CLOEXEC);
    remo_status status;
    if (fifo < 0) {
        status = base_fail(error, REMO_FAILED, "cannot feed %s: %s", feed->fifo, strerror(errno));
    } else {
        fcntl(fifo, F_SETPIPE_SZ, PIPE_BYTES);
        status = run(feed, command, fifo, records, schedule, error);
    }
    if (records != MAP_FAILED) munmap(records, bytes);
    if (file >= 0) close(file);
    return status;
}
