/* The warnings and failures of committed tasks. */
#include "engine/core/naming.h"
#include "engine/solvers/tasks/tasks.h"

enum { MOST_WARNINGS = 10 };

/* False if it was there, or there are too many. */
static bool remember(tasks_messages *messages, base_text message) {
    for (size_t i = 0; i < messages->count; i++)
        if (strlen(messages->items[i]) == message.length && !memcmp(messages->items[i], message.bytes, message.length))
            return false;
    if (messages->count == MOST_WARNINGS) return false;
    BASE_PUSH(*messages, base_copy_text(message.bytes, message.length));
    return true;
}

static base_bytes describe(const tasks_solver *solver, graph_slot slot, const char *message, const char *others) {
    graph_key key = graph_key_of_vertex(~tasks_own_entry(solver, slot)[0]);
    const char *algorithm = solver->column->program->algorithm->name;
    base_bytes text = {0};
    if (graph_key_is_named(key) && !solver->rank->graph.keys[slot]) { /* see backlog.c; its name went with it */
        base_bytes_printf(&text, "%s, at a vertex that has since been removed%s: %s", algorithm, others, message);
        return text;
    }
    io_cell vertex = {.kind = IO_CELL_ID};
    vertex.id = graph_key_is_named(key) ? engine_id_of_name(engine_naming_own(solver->rank->naming, key))
                                        : (io_id){.number = graph_key_number(key)};
    base_bytes_printf(&text, "%s, at vertex ", algorithm);
    io_json_write_cell(&text, &vertex);
    base_bytes_printf(&text, "%s: %s", others, message);
    return text;
}

void tasks_complain(tasks_solver *solver, graph_slot slot, const char *message, bool fatal) {
    base_text said = {message, strlen(message)};
    if (!fatal && !remember(&solver->warned, said)) return;
    base_bytes text = describe(solver, slot, message, fatal ? "" : " and perhaps others");
    base_error error;
    base_fail(&error, REMO_FAILED, "%s", text.items);
    free(text.items);
    if (fatal) {
        engine_fail(solver->rank, &error);
        return;
    }
    base_text line = {error.message, strlen(error.message)};
    size_t said_words = engine_text_words(said.length);
    uint64_t *record = net_outbox_begin(&solver->rank->work, 0, engine_solver_tag(solver->column, TASKS_WARNING),
                                        said_words + engine_text_words(line.length));
    engine_text_write(record, said);
    engine_text_write(record + said_words, line);
}

void tasks_hear_warning(tasks_solver *solver, const net_run *run) {
    base_text said = engine_text_read(run->words), line = engine_text_read(run->words + engine_text_words(said.length));
    if (remember(&solver->heard, said))
        BASE_PUSH(solver->rank->outcome.warnings, base_copy_text(line.bytes, line.length));
}
