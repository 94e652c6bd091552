/* Each task takes a ticket one above all that its vertex can see. On a complete graph the highest ticket equals the
 * number of tasks only if they were serializable: two that miss each other's commits take the same ticket. */
#include <remo/task.h>

enum { TURNS, FAIL_AT };
enum { TICKET, TAKEN, HEARD, WORDS };

/* Those that had all their reads. The ones that did not commit met a conflict. */
uint64_t tickets_whole_runs;

/* In both halves of both shared words, so that a torn read shows. */
static remo_word spread(uint64_t ticket) { return ticket << 32 | ticket; }

static void run(remo_task *task) {
    task->state[HEARD] += (uint64_t)task->amount;
    if (task->state[TAKEN] == task->params[TURNS].u32) return;
    remo_vertex_set neighbours = remo_task_neighbours(task);
    const remo_word *theirs = remo_task_read_shared(task, neighbours);
    if (!theirs) return;
    tickets_whole_runs++;

    uint64_t highest = task->state[TICKET];
    for (size_t i = 0; i < neighbours.count; i++) {
        uint64_t ticket = (uint32_t)theirs[2 * i];
        if (theirs[2 * i] != spread(ticket) || theirs[2 * i + 1] != spread(ticket)) __builtin_trap();
        if (ticket > highest) highest = ticket;
        remo_task_spawn(task, neighbours.members[i], 1);
    }
    task->shared[0] = task->shared[1] = spread(task->state[TICKET] = highest + 1);
    task->state[TAKEN]++;
    remo_task_spawn(task, task->self, 0);
    remo_task_spawn(task, task->self ^ 1, 1); /* no such vertex */
    if (task->state[TICKET] == task->params[FAIL_AT].u32) remo_task_fail(task, "the unlucky ticket was drawn");
}

static void start(const remo_batch *batch, remo_word *states) {
    memset(states, 0, batch->count * batch->words * sizeof *states);
}

static const remo_algorithm tickets = {
    .size = sizeof(remo_algorithm),
    .name = "tickets",
    .summary = "",
    .merge = REMO_MERGE_TASKS,
    .field_count = WORDS,
    .fields = (const remo_field[]){{"ticket", REMO_U64}, {"taken", REMO_U64}, {"heard", REMO_U64}},
    .param_count = 2,
    .params = (const remo_param[]){{"turns", REMO_U32, "6"}, {"fail_at", REMO_U32, "0"}},
    .start = start,
    .tasks = &(const remo_task_rules){.size = sizeof(remo_task_rules), .shared_words = 2, .run = run},
};

const remo_module remo_module_entry = {REMO_ALGORITHM_ABI, 1, (const remo_algorithm *const[]){&tickets}};
