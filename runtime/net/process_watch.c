#include "net/process_watch.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/epoll.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/hash.h"

static uint64_t own_pid_space(void) {
    char boot[64];
    struct stat pids;
    int file = open("/proc/sys/kernel/random/boot_id", O_RDONLY | O_CLOEXEC);
    if (file < 0) return 0;
    ssize_t length = read(file, boot, sizeof boot);
    close(file);
    if (length <= 0 || stat("/proc/self/ns/pid", &pids) != 0) return 0;
    return base_hash_bytes(boot, (size_t)length) ^ base_mix(pids.st_ino);
}

void net_process_watch_init(net_process_watch *processes) {
    *processes =
        (net_process_watch){.own = {own_pid_space(), (uint64_t)getpid()}, .epoll = epoll_create1(EPOLL_CLOEXEC)};
}

void net_process_watch_free(net_process_watch *processes) {
    if (processes->epoll >= 0) close(processes->epoll);
}

bool net_process_watch_add(net_process_watch *processes, net_process process, void *tag, int *watch) {
    *watch = -1;
    if (!process.pid_space || process.pid_space != processes->own.pid_space) return true;
    *watch = (int)syscall(SYS_pidfd_open, (pid_t)process.pid, 0);
    if (*watch < 0) return errno != ESRCH;
    epoll_ctl(processes->epoll, EPOLL_CTL_ADD, *watch, &(struct epoll_event){EPOLLIN | EPOLLONESHOT, {.ptr = tag}});
    return true;
}

/* Closing is not enough while a forked child has a copy of the descriptor. */
void net_process_watch_remove(net_process_watch *processes, int watch) {
    if (watch < 0) return;
    epoll_ctl(processes->epoll, EPOLL_CTL_DEL, watch, NULL);
    close(watch);
}

void *net_process_watch_next_ended(net_process_watch *processes) {
    struct epoll_event event;
    return epoll_wait(processes->epoll, &event, 1, 0) == 1 ? event.data.ptr : NULL;
}
