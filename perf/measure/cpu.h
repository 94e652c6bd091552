/* The processor time of a job's ranks, from /proc. */
#ifndef PERF_MEASURE_CPU_H
#define PERF_MEASURE_CPU_H

#include <sys/types.h>

#include "base/memory.h"

typedef BASE_VECTOR(pid_t) perf_processes;

/* The ends of the tree of processes from `launcher`, or itself if it has started none. Release with free(ranks.items).
 */
perf_processes perf_cpu_ranks(pid_t launcher);
/* User and system time of all its threads, or NaN if it has gone. */
double perf_cpu_seconds(pid_t process);

#endif
