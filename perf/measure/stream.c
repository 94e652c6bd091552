#include "perf/measure/stream.h"

#include "gen/payments.h"
#include "perf/measure/child.h"

enum { BLOCK_EVENTS = 8192 };
enum { WHOLE, LOADED, TIMED, PARTS };
/* The graph that changes, at the standard scale. */
enum { CHANGING_VERTICES = 100000, CHANGING_DEGREE = 67, CHANGING_HEAVIEST = 100, FEW_CHANGES = 1000 };
enum { FEWEST_VERTICES = 100, ONE_CHANGE_OF_EACH_KIND = 3 };
enum { STEPS = 100 };

uint64_t perf_scaled(uint64_t count, uint64_t scale, uint64_t least) {
    return BASE_MAX(count << scale >> PERF_STANDARD_SCALE, least);
}

static bool is_changing(const perf_recipe *recipe) {
    return recipe->workload == PERF_CHANGES || recipe->workload == PERF_FEW_CHANGES;
}

static gen_spec changing_spec(const perf_recipe *recipe, uint64_t seed) {
    uint64_t vertices = perf_scaled(CHANGING_VERTICES, recipe->scale, FEWEST_VERTICES);
    uint64_t degree = BASE_MIN(CHANGING_DEGREE, vertices / 10); /* so that a tiny graph is still sparse */
    uint64_t edges = vertices * degree / 2;
    uint64_t changes = recipe->workload == PERF_CHANGES
                           ? edges / 100
                           : perf_scaled(FEW_CHANGES, recipe->scale, ONE_CHANGE_OF_EACH_KIND);
    return (gen_spec){.shape = GEN_SIMPLE,
                      .vertices = vertices * recipe->multiple,
                      .edges = edges * recipe->multiple,
                      .weights = GEN_WEIGHTS_RANDOM,
                      .heaviest = CHANGING_HEAVIEST,
                      .changes = changes * recipe->multiple,
                      .seed = seed};
}

uint64_t perf_recipe_changes(const perf_recipe *recipe) {
    return is_changing(recipe) ? changing_spec(recipe, 0).changes : 0;
}

perf_recipe perf_recipe_normal(perf_recipe recipe) {
    if (!recipe.multiple) recipe.multiple = 1;
    if (recipe.workload == PERF_FILE) recipe.scale = 0;
    if (recipe.workload == PERF_PAYMENTS) recipe.weighted = false;
    if (recipe.workload == PERF_MIXED || recipe.workload == PERF_STINGER || recipe.workload == PERF_GRID ||
        is_changing(&recipe))
        recipe.weighted = true;
    return recipe;
}

bool perf_recipe_equal(const perf_recipe *a, const perf_recipe *b) {
    return a->workload == b->workload && a->file == b->file && a->scale == b->scale && a->multiple == b->multiple &&
           a->weighted == b->weighted && a->most_timed == b->most_timed && a->batch == b->batch;
}

gen_format perf_recipe_format(const perf_recipe *recipe) {
    if (recipe->most_timed) return GEN_WBIN;
    if (recipe->workload == PERF_FILE) return gen_format_of(recipe->file);
    if (recipe->workload == PERF_TEXT || recipe->workload == PERF_TIMED || recipe->workload == PERF_ONE_WINDOW ||
        recipe->workload == PERF_CHURN || recipe->workload == PERF_PAYMENTS)
        return GEN_TEXT;
    return recipe->weighted ? GEN_WBIN : GEN_BIN;
}

bool perf_recipe_preloads(const perf_recipe *recipe) {
    return recipe->most_timed || recipe->workload == PERF_MIXED || recipe->workload == PERF_STINGER ||
           is_changing(recipe);
}

uint64_t perf_recipe_step(const perf_recipe *recipe) {
    return gen_spec_default(GEN_RMAT, (unsigned)recipe->scale).edges / STEPS;
}

uint64_t perf_recipe_window(const perf_recipe *recipe) { return PERF_STEPS_IN_WINDOW * perf_recipe_step(recipe); }

const char *perf_recipe_name(const perf_recipe *recipe) {
    if (recipe->workload == PERF_TIMED) return "timed";
    if (recipe->workload == PERF_ONE_WINDOW) return "one window";
    if (recipe->workload == PERF_CHURN) return "churn";
    return recipe->workload == PERF_FILE ? recipe->file : PERF_WORKLOADS[recipe->workload];
}

static gen_spec churn_spec(const perf_recipe *recipe, uint64_t seed) {
    gen_spec spec = gen_spec_churn(0);
    spec.vertices = perf_scaled(spec.vertices, recipe->scale, 1);
    spec.events = perf_scaled(spec.events, recipe->scale, 1);
    spec.seed = seed;
    return spec;
}

static gen_spec spec_of(const perf_recipe *recipe, uint64_t seed) {
    if (recipe->workload == PERF_CHURN) return churn_spec(recipe, seed);
    if (is_changing(recipe)) return changing_spec(recipe, seed);
    gen_shape shape = recipe->workload == PERF_GRID ? GEN_GRID : recipe->workload == PERF_STAR ? GEN_STAR : GEN_RMAT;
    gen_spec spec = gen_spec_default(shape, (unsigned)recipe->scale);
    spec.seed = seed;
    spec.weights = recipe->weighted ? GEN_WEIGHTS_SUM : GEN_WEIGHTS_NONE;
    spec.edges *= recipe->multiple;
    if (recipe->workload == PERF_ONE_WINDOW) spec.edges = perf_recipe_window(recipe);
    spec.timed = recipe->workload == PERF_TIMED;
    if (spec.timed) return spec; /* over the same vertices, so that a window holds as much however long the stream is */
    /* R-MAT's vertices must stay a power of two, so its edge factor takes up the rest. */
    spec.vertices *= shape == GEN_RMAT ? UINT64_C(1) << (63 - __builtin_clzll(recipe->multiple)) : recipe->multiple;
    if (recipe->workload == PERF_MIXED) spec.removals = GEN_REMOVE_MIXED;
    if (recipe->workload == PERF_STINGER) {
        /* Ediger et al., "Tracking Structure of Streaming Social Networks". The loaded 90% have edge factor 8. */
        memcpy(spec.quadrants, (double[]){0.55, 0.1, 0.1}, sizeof spec.quadrants);
        spec.edges = spec.edges / 2 * 10 / 9;
        spec.removals = GEN_REMOVE_SIXTEENTH;
    }
    if (recipe->workload == PERF_GRID) {
        spec.shuffle_edges = true;
        spec.weights = GEN_WEIGHTS_RANDOM;
        spec.removals = GEN_REMOVE_TENTH;
    }
    return spec;
}

/* Where events come from: a generator, or a user's file with its vertices renumbered to fit .wbin. */
typedef struct {
    gen_stream *generator;
    const baseline_log *log;
    size_t position;
    gen_encoding encoding;
    uint64_t written;
} supply;

static size_t supply_next(supply *from, gen_event *events, size_t capacity) {
    if (!from->log) return gen_stream_next(from->generator, events, capacity);
    size_t count = 0;
    for (; count < capacity && from->position < from->log->ends.count; from->position++) {
        baseline_pair ends = from->log->ends.items[from->position];
        if (ends.dst != BASELINE_NO_VERTEX)
            events[count++] = (gen_event){ends.src, ends.dst, baseline_log_weight(from->log, from->position)};
    }
    return count;
}

/* Writes up to `most` events to the whole file, and to `part` unless that is NULL. */
static remo_status copy_events(supply *from, uint64_t most, io_outfile *whole, io_outfile *part, base_error *error) {
    gen_event *events = base_alloc(BLOCK_EVENTS, sizeof *events);
    char *bytes = base_alloc(BLOCK_EVENTS, GEN_LONGEST_EVENT);
    remo_status status = REMO_OK;
    for (size_t count; !status && (count = supply_next(from, events, BASE_MIN(most, BLOCK_EVENTS))); most -= count) {
        size_t length = gen_encode(from->encoding, from->written, events, count, bytes);
        from->written += count;
        status = io_outfile_write(whole, bytes, length, error);
        if (!status && part) status = io_outfile_write(part, bytes, length, error);
        if (perf_interrupted()) status = base_fail(error, REMO_FAILED, "interrupted");
    }
    free(bytes);
    free(events);
    return status;
}

static remo_status write_parts(perf_stream *stream, supply *from, const char *stem, base_error *error) {
    static const char *const NAMES[PARTS] = {"", "-loaded", "-timed"};
    static const char *const ENDINGS[] = {[GEN_TEXT] = "txt", [GEN_BIN] = "bin", [GEN_WBIN] = "wbin"};
    char **paths[PARTS] = {&stream->whole, &stream->loaded, &stream->timed};
    io_outfile *files[PARTS] = {0};
    remo_status status = REMO_OK;
    for (int part = 0; !status && part < (stream->first ? PARTS : 1); part++) {
        *paths[part] = base_format("%s%s.%s", stem, NAMES[part], ENDINGS[from->encoding.format]);
        status = io_outfile_create_feed(*paths[part], &files[part], error);
    }
    uint64_t most_timed = stream->recipe.most_timed ? stream->recipe.most_timed : UINT64_MAX;
    if (!status) status = copy_events(from, stream->first, files[WHOLE], files[LOADED], error);
    if (!status) status = copy_events(from, most_timed, files[WHOLE], files[TIMED], error);
    for (int part = 0; part < PARTS; part++) {
        if (status || !files[part])
            io_outfile_discard(files[part]);
        else
            status = io_outfile_commit(files[part], error);
    }
    return status;
}

static remo_status write_generated(perf_stream *stream, uint64_t seed, const char *stem, base_error *error) {
    gen_spec spec = spec_of(&stream->recipe, seed);
    if (gen_spec_adds(&spec) > INT32_MAX)
        return base_fail(error, REMO_FAILED, "the baseline holds at most 2^31 events; choose a smaller scale");
    if (perf_recipe_preloads(&stream->recipe))
        stream->first =
            gen_spec_removes(&spec) ? gen_spec_loaded(&spec) : gen_spec_adds(&spec) - gen_spec_adds(&spec) / 10;
    uint64_t batch = stream->recipe.batch;
    if (batch) stream->first = (stream->first + batch - 1) / batch * batch;
    supply from = {.generator = gen_stream_create(&spec),
                   .encoding = gen_encoding_for(&spec, perf_recipe_format(&stream->recipe))};
    remo_status status = write_parts(stream, &from, stem, error);
    gen_stream_free(from.generator);
    return status;
}

/* A longer stream has the same accounts and more days, so that a window holds as much. */
static remo_status write_payments(perf_stream *stream, uint64_t seed, const char *stem, base_error *error) {
    gen_payments spec = {.accounts = perf_scaled(GEN_PAYMENT_ACCOUNTS, stream->recipe.scale, 1), .seed = seed};
    stream->events = spec.events = GEN_PAYMENTS_PER_ACCOUNT * spec.accounts * stream->recipe.multiple;
    stream->directed = true;
    stream->whole = base_format("%s.csv", stem);
    stream->flagged = base_format("%s-flagged.txt", stem);
    io_outfile *file;
    if (gen_payments_write_flagged(&spec, stream->flagged, error) ||
        io_outfile_create_feed(stream->whole, &file, error))
        return error->status;
    if (!gen_payments_write(&spec, file, error)) return io_outfile_commit(file, error);
    io_outfile_discard(file);
    return error->status;
}

static remo_status write_renumbered(perf_stream *stream, const baseline_log *log, const char *stem, base_error *error) {
    uint64_t edge_events = 0;
    for (size_t i = 0; i < log->ends.count; i++) {
        if (log->ends.items[i].dst != BASELINE_NO_VERTEX)
            edge_events++;
        else if (isnan(baseline_log_weight(log, i)))
            return base_fail(error, REMO_FAILED, "%s removes vertices, which --single and --rates cannot replay",
                             stream->recipe.file);
    }
    if (edge_events < 10) return base_fail(error, REMO_FAILED, "%s is too short to split", stream->recipe.file);
    if (stream->source) {
        uint32_t source = baseline_log_find(log, stream->source);
        if (source == BASELINE_NO_VERTEX)
            return base_fail(error, REMO_FAILED, "%s has no vertex %s", stream->recipe.file, stream->source);
        free(stream->source);
        stream->source = base_format("%u", source);
    }
    stream->first = edge_events - edge_events / 10;
    stream->directed = log->directed;
    stream->reading = (io_options){.needs_weights = stream->recipe.weighted};
    free(stream->whole);
    return write_parts(stream, &(supply){.log = log, .encoding.format = GEN_WBIN}, stem, error);
}

remo_status perf_stream_write(perf_stream *stream, const perf_settings *settings, const char *stem, base_error *error) {
    if (stream->recipe.workload == PERF_PAYMENTS) return write_payments(stream, settings->seed, stem, error);
    if (stream->recipe.workload == PERF_FILE) stream->reading = settings->reading;
    stream->reading.needs_weights = stream->recipe.weighted;
    if (stream->recipe.workload != PERF_FILE) return write_generated(stream, settings->seed, stem, error);
    stream->whole = base_format("%s", stream->recipe.file);
    stream->source = settings->source ? base_format("%s", settings->source) : NULL;
    stream->directed = settings->directed;
    if (!stream->recipe.most_timed) return REMO_OK;

    baseline_log log = {0};
    remo_status status = perf_stream_load(stream, &log, error);
    if (!status) status = write_renumbered(stream, &log, stem, error);
    baseline_log_free(&log);
    return status;
}

remo_status perf_stream_load(const perf_stream *stream, baseline_log *log, base_error *error) {
    log->directed = stream->directed;
    return baseline_log_read(log, stream->whole, &stream->reading, error);
}

void perf_stream_free(perf_stream *stream) {
    for (size_t i = 0; i < stream->answers.count; i++) {
        free(stream->answers.items[i].path);
        free(stream->answers.items[i].steps.items);
    }
    free(stream->answers.items);
    for (size_t i = 0; i < PERF_PAYMENTS_CHECKS; i++) free(stream->exposures[i].exposed.items);
    free(stream->flagged);
    perf_words_free(&stream->sources);
    free(stream->whole);
    free(stream->loaded);
    free(stream->timed);
    free(stream->source);
    free(stream);
}
