#include "engine/time/survey.h"

#include "engine/reader.h"
#include "engine/time/horizon.h"

typedef struct {
    size_t input;
    uint64_t end; /* events of the input, up to and with this block */
    io_time earliest;
} stretch;

struct engine_survey {
    const engine_config *config;
    io_options options;
    io_source *source;
    io_block block;
    size_t input;
    uint64_t events;
    io_time clock;
    BASE_VECTOR(stretch) stretches; /* their times rise: one that a later one undercuts says nothing */
};

engine_survey *engine_survey_create(const engine_config *config) {
    if (!config->time.step || config->time.has_lateness || config->live || config->reading.follow ||
        config->concurrent || config->hosted)
        return NULL;
    for (size_t i = 0; i < config->input_count; i++)
        if (!io_is_shared_file(config->inputs[i])) return NULL;
    engine_survey *survey = base_alloc(1, sizeof *survey);
    survey->config = config;
    survey->clock = ENGINE_BEGINNING;
    return survey;
}

void engine_survey_destroy(engine_survey *survey) {
    io_source_close(survey->source);
    io_block_free(&survey->block);
    free(survey->stretches.items);
    free(survey);
}

static void note_block(engine_survey *survey) {
    const io_block *block = &survey->block;
    io_time earliest = IO_END_OF_TIME, clock = survey->clock;
    for (size_t i = 0; i < block->count; i++) {
        io_time time = block->has_times && block->times[i] != IO_NO_TIME ? block->times[i] : clock;
        earliest = BASE_MIN(earliest, time);
        clock = BASE_MAX(clock, time);
    }
    survey->clock = clock;
    survey->events += block->count;
    while (survey->stretches.count && survey->stretches.items[survey->stretches.count - 1].earliest >= earliest)
        survey->stretches.count--;
    BASE_PUSH(survey->stretches, (stretch){survey->input, survey->events, earliest});
}

/* The run itself will come to the fault and say so. Under --state the stream goes on once that is mended, with events
 * of any time, so no step is final. */
static bool end_at_fault(engine_survey *survey) {
    if (!survey->config->state_folder) return false;
    survey->stretches.count = 0;
    BASE_PUSH(survey->stretches, (stretch){SIZE_MAX, 0, IO_NO_TIME});
    return false;
}

bool engine_survey_step(engine_survey *survey) {
    if (survey->input == survey->config->input_count) return false;
    base_error ignored;
    if (!survey->source) {
        survey->options = engine_reader_options(survey->config, survey->input);
        survey->options.keeps_properties = false;
        if (io_source_open(survey->config->inputs[survey->input], &survey->options, &survey->source, &ignored))
            return end_at_fault(survey);
    }
    io_read result = io_source_read_next(survey->source, &survey->block);
    if (survey->block.count) note_block(survey);
    if (result != IO_READ_END) return true;
    io_source_close(survey->source);
    survey->source = NULL;
    survey->input++;
    survey->events = 0;
    return !survey->block.faulty || end_at_fault(survey);
}

io_time engine_survey_earliest_left(const engine_survey *survey, size_t input, uint64_t taken) {
    size_t low = 0, high = survey->stretches.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const stretch *tried = &survey->stretches.items[middle];
        if (tried->input < input || (tried->input == input && tried->end <= taken))
            low = middle + 1;
        else
            high = middle;
    }
    return low < survey->stretches.count ? survey->stretches.items[low].earliest : IO_END_OF_TIME;
}
