/* The standard algorithms that are written as tasks. */
#include <remo/algorithm.h>

extern const remo_algorithm lib_clique, lib_color, lib_triangles;

static const remo_algorithm *const algorithms[] = {&lib_clique, &lib_color, &lib_triangles};

const remo_module lib_tasks = {REMO_ALGORITHM_ABI, sizeof algorithms / sizeof *algorithms, algorithms};
