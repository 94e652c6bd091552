#include "net/vigil.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/epoll.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/hash.h"

static uint64_t own_realm(void) {
    char boot[64];
    struct stat pids;
    int file = open("/proc/sys/kernel/random/boot_id", O_RDONLY | O_CLOEXEC);
    if (file < 0) return 0;
    ssize_t length = read(file, boot, sizeof boot);
    close(file);
    if (length <= 0 || stat("/proc/self/ns/pid", &pids) != 0) return 0;
    return base_hash_bytes(boot, (size_t)length) ^ base_mix(pids.st_ino);
}

void net_vigil_init(net_vigil *vigil) {
    *vigil = (net_vigil){.own = {own_realm(), (uint64_t)getpid()}, .epoll = epoll_create1(EPOLL_CLOEXEC)};
}

void net_vigil_free(net_vigil *vigil) {
    if (vigil->epoll >= 0) close(vigil->epoll);
}

bool net_vigil_watch(net_vigil *vigil, net_process process, void *tag, int *watch) {
    *watch = -1;
    if (!process.realm || process.realm != vigil->own.realm) return true;
    *watch = (int)syscall(SYS_pidfd_open, (pid_t)process.pid, 0);
    if (*watch < 0) return errno != ESRCH;
    epoll_ctl(vigil->epoll, EPOLL_CTL_ADD, *watch, &(struct epoll_event){EPOLLIN | EPOLLONESHOT, {.ptr = tag}});
    return true;
}

/* Closing is not enough while a forked child has a copy of the descriptor. */
void net_vigil_unwatch(net_vigil *vigil, int watch) {
    if (watch < 0) return;
    epoll_ctl(vigil->epoll, EPOLL_CTL_DEL, watch, NULL);
    close(watch);
}

void *net_vigil_next_ended(net_vigil *vigil) {
    struct epoll_event event;
    return epoll_wait(vigil->epoll, &event, 1, 0) == 1 ? event.data.ptr : NULL;
}
