#include "engine/requirements.h"

#include <stdio.h>

static bool adds_edge(const io_block *block, size_t event) {
    return block->ends[2 * event + 1] != IO_NO_ID && !(block->has_removals && block->removes[event]);
}

/* block->count if there is none. */
static size_t next_breach(const engine_program *program, const remo_requirement *requirement, const io_block *block,
                          size_t from) {
    static const double default_weight = 1;
    for (; from < block->count; from++) {
        remo_batch batch = {.count = block->has_weights ? block->count - from : 1,
                            .words = program->words,
                            .params = program->params,
                            .weights = block->has_weights ? block->weights + from : &default_weight};
        size_t breach = requirement->first_breach(&batch);
        if (breach == batch.count) break;
        from += breach;
        if (adds_edge(block, from)) return from;
    }
    return block->count;
}

static void describe(char *cause, size_t room, double weight, const engine_program *program,
                     const remo_requirement *requirement) {
    base_bytes digits = {0};
    io_json_write_cell(&digits, &(io_cell){.kind = IO_CELL_F64, .f64 = weight});
    snprintf(cause, room, "the weight %.*s breaks `require %s` in %s", (int)digits.count, digits.items,
             requirement->text, program->algorithm->name);
    free(digits.items);
}

static void end_at(io_block *block, size_t event, const engine_program *program, const remo_requirement *requirement) {
    describe(block->fault, sizeof block->fault, block->has_weights ? block->weights[event] : 1, program, requirement);
    block->faulty = true;
    block->fault_line = io_block_line(block, event);
    block->count = event;
}

static void drop_from(io_block *block, size_t breach, const engine_program *program,
                      const remo_requirement *requirement) {
    size_t kept = breach;
    while (breach < block->count) {
        block->tally.skipped++;
        size_t from = breach + 1;
        breach = next_breach(program, requirement, block, from);
        memmove(block->ends + 2 * kept, block->ends + 2 * from, 2 * (breach - from) * sizeof *block->ends);
        if (block->has_weights)
            memmove(block->weights + kept, block->weights + from, (breach - from) * sizeof *block->weights);
        if (block->has_removals)
            memmove(block->removes + kept, block->removes + from, (breach - from) * sizeof *block->removes);
        kept += breach - from;
    }
    block->count = kept;
}

void engine_requirements_enforce(const engine_programs *programs, io_block *block, bool skip_bad) {
    for (const engine_program *program = programs->items; program < programs->items + programs->count; program++)
        for (uint32_t i = 0; i < program->algorithm->requirement_count; i++) {
            const remo_requirement *requirement = &program->algorithm->requirements[i];
            size_t breach = requirement->reads_weight ? next_breach(program, requirement, block, 0) : block->count;
            if (breach < block->count) (skip_bad ? drop_from : end_at)(block, breach, program, requirement);
        }
}

remo_status engine_requirements_check(const engine_programs *programs, double weight, base_error *error) {
    for (const engine_program *program = programs->items; program < programs->items + programs->count; program++)
        for (uint32_t i = 0; i < program->algorithm->requirement_count; i++) {
            const remo_requirement *requirement = &program->algorithm->requirements[i];
            remo_batch batch = {.count = 1, .words = program->words, .params = program->params, .weights = &weight};
            if (requirement->first_breach(&batch)) continue;
            describe(error->message, sizeof error->message, weight, program, requirement);
            return error->status = REMO_WRONG_CALL;
        }
    return REMO_OK;
}
