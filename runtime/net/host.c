#include "net/host.h"

#include <limits.h>
#include <stdbool.h>
#include <string.h>

#include <hwloc.h>

#include "base/memory.h"
#include "net/tuning.h"

static bool is_unbound(hwloc_topology_t topology) {
    hwloc_bitmap_t bound = hwloc_bitmap_alloc();
    bool unbound = hwloc_get_cpubind(topology, bound, HWLOC_CPUBIND_THREAD) == 0 &&
                   hwloc_bitmap_isincluded(hwloc_topology_get_allowed_cpuset(topology), bound);
    hwloc_bitmap_free(bound);
    return unbound;
}

/* Binding is for speed only, so a refusal is no error. */
static void bind_to_share(hwloc_topology_t topology, uint32_t local_rank, uint32_t local_ranks) {
    hwloc_obj_t root = hwloc_get_root_obj(topology);
    hwloc_cpuset_t *shares = base_alloc(local_ranks, sizeof *shares);
    if (hwloc_distrib(topology, &root, 1, shares, local_ranks, INT_MAX, 0) == 0 &&
        hwloc_set_cpubind(topology, shares[local_rank], HWLOC_CPUBIND_THREAD) == 0)
        hwloc_set_membind(topology, shares[local_rank], HWLOC_MEMBIND_BIND, HWLOC_MEMBIND_THREAD);
    for (uint32_t i = 0; i < local_ranks; i++) hwloc_bitmap_free(shares[i]);
    free(shares);
}

/* The batch being read, one being written and the lines they touch should fit in the first cache together. */
static size_t batch_bytes_for(hwloc_topology_t topology) {
    hwloc_obj_t cache = hwloc_get_obj_by_type(topology, HWLOC_OBJ_L1CACHE, 0);
    size_t bytes = NET_LARGEST_BATCH_BYTES;
    if (cache && cache->attr->cache.size)
        while (bytes > NET_SMALLEST_BATCH_BYTES && bytes > cache->attr->cache.size / 4) bytes /= 2;
    return bytes;
}

size_t net_host_take_place(uint32_t local_rank, uint32_t local_ranks) {
    hwloc_topology_t topology;
    if (hwloc_topology_init(&topology) != 0) return NET_LARGEST_BATCH_BYTES;
    size_t batch_bytes = NET_LARGEST_BATCH_BYTES;
    if (hwloc_topology_load(topology) == 0) {
        const char *wish = getenv("REMO_BIND");
        unsigned cores = hwloc_get_nbobjs_by_depth(topology, hwloc_get_type_or_below_depth(topology, HWLOC_OBJ_CORE));
        if (!(wish && strcmp(wish, "0") == 0) && local_ranks > 1 && local_rank < local_ranks && local_ranks <= cores &&
            is_unbound(topology))
            bind_to_share(topology, local_rank, local_ranks);
        batch_bytes = batch_bytes_for(topology);
    }
    hwloc_topology_destroy(topology);
    return batch_bytes;
}
