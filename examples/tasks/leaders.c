/* Leaders, of which no two are neighbours, though every other vertex has one for a neighbour. */
#include <remo/task.h>

static void run(remo_task *task) {
    remo_vertex_set neighbours = remo_task_neighbours(task), earlier = remo_set_before(neighbours, task->self);
    const remo_word *leads = remo_task_read_shared(task, earlier);
    if (!leads) return;

    bool leader = true;
    for (size_t i = 0; i < earlier.count; i++) leader = leader && !leads[i];
    if (leader == task->shared[0]) return;

    task->state[0] = task->shared[0] = leader;
    for (size_t i = earlier.count; i < neighbours.count; i++) remo_task_spawn(task, neighbours.members[i], 0);
}

static void start(const remo_batch *batch, remo_word *states) {
    for (size_t i = 0; i < batch->count; i++) states[i] = false;
}

static const remo_algorithm leaders = {
    .size = sizeof(remo_algorithm),
    .name = "leaders",
    .summary = "A maximal independent set.",
    .merge = REMO_MERGE_TASKS,
    .field_count = 1,
    .fields = (const remo_field[]){{"leads", REMO_BOOL}},
    .start = start,
    .tasks = &(const remo_task_rules){.size = sizeof(remo_task_rules), .shared_words = 1, .run = run},
};

const remo_module remo_module_entry = {REMO_ALGORITHM_ABI, 1, (const remo_algorithm *const[]){&leaders}};
