#include "net/pinning.h"

#include <errno.h>
#include <stdbool.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "net/tuning.h"

static rlim_t limit_bytes(void) {
    struct rlimit limit;
    return getrlimit(RLIMIT_MEMLOCK, &limit) == 0 ? limit.rlim_cur : RLIM_INFINITY;
}

/* The kernel is asked, since privilege lifts the limit. No page is touched. */
static bool is_refused(size_t bytes) {
    void *region = mmap(NULL, bytes, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (region == MAP_FAILED) return false;
    bool refused = mlock2(region, bytes, MLOCK_ONFAULT) != 0 && (errno == ENOMEM || errno == EPERM);
    munmap(region, bytes);
    return refused;
}

remo_status net_pinning_check(base_error *error) {
    if (limit_bytes() >= NET_FEWEST_PINNED_BYTES || !is_refused(NET_FEWEST_PINNED_BYTES)) return REMO_OK;
    char host[64] = "";
    gethostname(host, sizeof host - 1);
    return base_fail(error, REMO_FAILED,
                     "RDMA needs to pin at least %d KiB for each rank, but `ulimit -l` is %llu on %s; make it "
                     "unlimited inside the job, or leave RDMA out with UCX_TLS=self,sm,tcp",
                     NET_FEWEST_PINNED_BYTES >> 10, (unsigned long long)limit_bytes() >> 10, host);
}

void net_pinning_name_limit(base_error *error) {
    if (limit_bytes() == RLIM_INFINITY) return;
    base_error cause = *error;
    base_fail(error, cause.status, "%.800s; RDMA pins memory, and `ulimit -l` is %llu", cause.message,
              (unsigned long long)limit_bytes() >> 10);
}
