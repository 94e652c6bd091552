/* What a watch remembers of each vertex. watch_setup.c keeps it in step with the job; watch.c acts on it. */
#ifndef ENGINE_OUTPUT_WATCH_STATE_H
#define ENGINE_OUTPUT_WATCH_STATE_H

#include "engine/core/cells.h"
#include "engine/output/watch.h"

/* From a program, or else from the command line. */
typedef struct {
    const char *name;
    size_t shown_column;
    const engine_program *program;
    const remo_trigger *compiled;
    const engine_condition *condition;
} trigger;

enum { SLOT_LISTED = 1, SLOT_ANNOUNCED = 2, SLOT_OTHER_COLUMNS = 4 /* than those that were announced */ };

typedef struct {
    graph_key key;
    size_t trigger; /* that it had raised; or trigger_count, for its row */
} departure;

struct engine_watch {
    engine_rank *rank;
    bool silent, tells_changes;
    uint32_t feeds_tag;
    trigger *triggers;
    size_t trigger_count, capacity;
    size_t kept_words; /* of each slot's last announced row; 0 without a feed of changes */

    uint8_t *marks; /* for each slot: its SLOT_ flags, then whether each trigger is raised */
    remo_word *announced_rows;
    engine_slots listed;
    BASE_VECTOR(departure) departures;

    remo_word *row;
    engine_cells cells;
    const char **change_keys;
    base_bytes line;
};

static inline size_t mark_bytes(const engine_watch *watch, size_t slots) { return slots * (1 + watch->trigger_count); }
static inline size_t row_bytes(const engine_watch *watch, size_t slots) {
    return slots * watch->kept_words * sizeof(remo_word);
}
static inline uint8_t *marks_of(const engine_watch *watch, graph_slot slot) {
    return watch->marks + mark_bytes(watch, slot);
}

/* watch.c */
void watch_list_slot(engine_watch *watch, graph_slot slot);
void watch_note_removed(void *self, const graph_slot *slots, size_t count);
/* At a settled cut: gathers the vertices that may have changed, and asks for the spellings that they need. */
void watch_prepare(void *self);
/* Once those have come: sends rank 0 a line for each alert and change. */
void watch_announce(void *self);

#endif
