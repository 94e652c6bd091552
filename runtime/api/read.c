/* Rows and edges for the caller. The graph is stilled first; a gathering afterwards keeps each rank answering until all
 * have their answers. */
#include "api/state.h"
#include "engine/core/cells.h"
#include "engine/output/lookup.h"

/* The events before the first gathering may reveal a hub, whose edges then move; the second one waits for that. */
static remo_status still(remo_job *job) { return api_gather(job, NULL) ? job->error.status : api_gather(job, NULL); }

static bool is_ready(engine_rank *engine) { return engine_lookup_ready(engine); }

static io_cell cell_of(const remo_id *id) {
    return (io_cell){.kind = IO_CELL_ID, .id = {id->number, {id->name, id->name ? strlen(id->name) : 0}}};
}

static const remo_row *keep_row(remo_job *job, const io_cell *cells) {
    size_t count = job->plan.programs.columns.count - 1;
    job->text.count = job->values.count = 0;
    for (size_t i = 0; i < count; i++) engine_cell_write_plainly(&job->text, &cells[i]);
    for (size_t at = 0; at < job->text.count; at += strlen(job->text.items + at) + 1)
        BASE_PUSH(job->values, job->text.items + at);
    job->row = (remo_row){count, (const char *const *)job->plan.programs.columns.items + 1, job->values.items};
    return &job->row;
}

remo_status remo_job_read(remo_job *job, const remo_id *vertex, const remo_row **row) {
    if (row) *row = NULL;
    if (api_enter(job) || still(job)) return job->error.status;
    base_error refusal = {0}; /* reported only at the end, since the other ranks count on this one */
    if (vertex && row && !api_check_id(vertex, &refusal)) {
        io_cell id = cell_of(vertex);
        job->text.count = 0;
        engine_cell_write_plainly(&job->text, &id);
        engine_lookup_ask_row(job->engine, (base_text){job->text.items, job->text.count - 1});
        if (api_step_until(job, is_ready)) return job->error.status;
        const io_cell *cells = engine_lookup_row(job->engine);
        if (cells) *row = keep_row(job, cells);
    }
    return api_gather(job, NULL) ? job->error.status : (job->error = refusal).status;
}

typedef struct {
    remo_edge_visitor *visit;
    void *context;
    char names[2][IO_MAX_NAME_BYTES + 1];
} walk;

static remo_id terminated(io_id id, char *room) {
    if (!id.name.bytes) return (remo_id){.number = id.number};
    memcpy(room, id.name.bytes, id.name.length);
    room[id.name.length] = 0;
    return (remo_id){.name = room};
}

static void visit_edge(io_id src, io_id dst, double weight, void *context) {
    walk *walking = context;
    walking->visit(terminated(src, walking->names[0]), terminated(dst, walking->names[1]), weight, walking->context);
}

remo_status remo_job_walk_edges(remo_job *job, remo_edge_visitor *visit, void *context) {
    if (api_enter(job) || still(job)) return job->error.status;
    walk walking = {.visit = visit, .context = context};
    for (size_t next = 0; visit && engine_lookup_ask_edges(job->engine, &next);) {
        if (api_step_until(job, is_ready)) return job->error.status;
        job->in_callback = true;
        engine_lookup_visit_edges(job->engine, visit_edge, &walking);
        job->in_callback = false;
    }
    return api_gather(job, NULL);
}
