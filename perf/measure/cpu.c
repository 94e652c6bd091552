#include "perf/measure/cpu.h"

#include <dirent.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Fields of /proc/PID/stat, as proc(5) numbers them. */
enum { NAME = 2, PARENT = 4, USER_TICKS = 14, SYSTEM_TICKS = 15 };

static double stat_field(pid_t process, int field) {
    char *path = base_format("/proc/%d/stat", (int)process), line[1024];
    FILE *file = fopen(path, "re");
    free(path);
    if (!file) return NAN;
    /* The name may hold blanks and brackets. */
    const char *at = fgets(line, sizeof line, file) ? strrchr(line, ')') : NULL;
    fclose(file);
    for (int passed = NAME; at && passed < field; passed++) at = strchr(at + 1, ' ');
    return at ? strtod(at, NULL) : NAN;
}

static void add_children(pid_t parent, perf_processes *tree) {
    DIR *all = opendir("/proc");
    if (!all) return;
    for (const struct dirent *entry; (entry = readdir(all));) {
        pid_t process = (pid_t)strtol(entry->d_name, NULL, 10);
        if (process && stat_field(process, PARENT) == parent) BASE_PUSH(*tree, process);
    }
    closedir(all);
}

perf_processes perf_cpu_ranks(pid_t launcher) {
    perf_processes tree = {0}, ranks = {0};
    BASE_PUSH(tree, launcher);
    for (size_t i = 0; i < tree.count; i++) {
        size_t before = tree.count;
        add_children(tree.items[i], &tree);
        if (tree.count == before) BASE_PUSH(ranks, tree.items[i]);
    }
    free(tree.items);
    return ranks;
}

double perf_cpu_seconds(pid_t process) {
    return (stat_field(process, USER_TICKS) + stat_field(process, SYSTEM_TICKS)) / (double)sysconf(_SC_CLK_TCK);
}
