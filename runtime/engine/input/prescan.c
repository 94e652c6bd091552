#include "engine/input/prescan.h"

#include "engine/input/reader.h"
#include "engine/time/horizon.h"

typedef struct {
    size_t input;
    uint64_t end; /* events of the input, up to and with this block */
    io_time earliest;
} stretch;

struct engine_prescan {
    const engine_config *config;
    io_options options;
    io_source *source;
    io_block block;
    size_t input;
    uint64_t events;
    io_time clock;
    BASE_VECTOR(stretch) stretches; /* their times rise: one that a later one undercuts says nothing */
};

engine_prescan *engine_prescan_create(const engine_config *config) {
    if (!config->time.step || config->time.has_lateness || config->live || config->reading.follow ||
        config->concurrent || config->hosted)
        return NULL;
    for (size_t i = 0; i < config->input_count; i++)
        if (!io_is_shared_file(config->inputs[i])) return NULL;
    engine_prescan *prescan = base_alloc(1, sizeof *prescan);
    prescan->config = config;
    prescan->clock = ENGINE_BEGINNING;
    return prescan;
}

void engine_prescan_destroy(engine_prescan *prescan) {
    io_source_close(prescan->source);
    io_block_free(&prescan->block);
    free(prescan->stretches.items);
    free(prescan);
}

static void note_block(engine_prescan *prescan) {
    const io_block *block = &prescan->block;
    io_time earliest = IO_END_OF_TIME, clock = prescan->clock;
    for (size_t i = 0; i < block->count; i++) {
        io_time time = block->has_times && block->times[i] != IO_NO_TIME ? block->times[i] : clock;
        earliest = BASE_MIN(earliest, time);
        clock = BASE_MAX(clock, time);
    }
    prescan->clock = clock;
    prescan->events += block->count;
    while (prescan->stretches.count && prescan->stretches.items[prescan->stretches.count - 1].earliest >= earliest)
        prescan->stretches.count--;
    BASE_PUSH(prescan->stretches, (stretch){prescan->input, prescan->events, earliest});
}

/* The run itself will come to the fault and say so. Under --state the stream goes on once that is mended, with events
 * of any time, so no step is final. */
static bool end_at_fault(engine_prescan *prescan) {
    if (!prescan->config->state_folder) return false;
    prescan->stretches.count = 0;
    BASE_PUSH(prescan->stretches, (stretch){SIZE_MAX, 0, IO_NO_TIME});
    return false;
}

bool engine_prescan_step(engine_prescan *prescan) {
    if (prescan->input == prescan->config->input_count) return false;
    base_error ignored;
    if (!prescan->source) {
        prescan->options = engine_reader_options(prescan->config, prescan->input);
        prescan->options.keeps_properties = false;
        if (io_source_open(prescan->config->inputs[prescan->input], &prescan->options, &prescan->source, &ignored))
            return end_at_fault(prescan);
    }
    io_read result = io_source_read_next(prescan->source, &prescan->block);
    if (prescan->block.count) note_block(prescan);
    if (result != IO_READ_END) return true;
    io_source_close(prescan->source);
    prescan->source = NULL;
    prescan->input++;
    prescan->events = 0;
    return !prescan->block.faulty || end_at_fault(prescan);
}

io_time engine_prescan_earliest_left(const engine_prescan *prescan, size_t input, uint64_t taken) {
    size_t low = 0, high = prescan->stretches.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const stretch *tried = &prescan->stretches.items[middle];
        if (tried->input < input || (tried->input == input && tried->end <= taken))
            low = middle + 1;
        else
            high = middle;
    }
    return low < prescan->stretches.count ? prescan->stretches.items[low].earliest : IO_END_OF_TIME;
}
