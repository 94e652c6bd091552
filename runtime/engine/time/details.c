#include "engine/time/details.h"

#include "engine/propagate/support.h"

typedef struct {
    uint32_t count, sweep; /* `sweep` is the last one that found it in use */
    double values[];
} record;

struct engine_details {
    engine_rank *rank;
    engine_edge_values calls;
    graph_arena arena;
    graph_map by_handle;
    uint64_t issued;
    size_t values, sweep_at; /* held, and at which the next sweep is due */
    uint32_t sweeps, tag;
    record *unknown; /* for a number that is no handle, such as the weight sent with a removal */
    remo_word *offers;
};

enum { FEWEST_SWEPT = 1 << 10 };

static size_t fixed_values(const engine_details *details) { return 1 + details->rank->config->reading.property_count; }

static void release(void *self) {
    engine_details *details = self;
    GRAPH_EACH_ENTRY(handle, held, &details->by_handle) free(*(record **)held);
    graph_map_clear(&details->by_handle, &details->arena);
    graph_arena_free(&details->arena);
    free(details->unknown);
    free(details->offers);
}

static record *look_up(const engine_details *details, double handle) {
    record **found = handle > 1 ? graph_map_find(&details->by_handle, (graph_key)handle) : NULL;
    return found ? *found : details->unknown;
}

static const double *values_of(const void *details, double handle) { return look_up(details, handle)->values; }

static void enter(engine_details *details, graph_key handle, const void *values, size_t count) {
    bool added;
    record **place = graph_map_put(&details->by_handle, &details->arena, handle, sizeof *place, &added);
    if (!added) return;
    *place = base_resize(NULL, 1, sizeof(record) + count * sizeof(double));
    **place = (record){(uint32_t)count, details->sweeps};
    memcpy((*place)->values, values, count * sizeof(double));
    details->values += count;
}

void engine_details_share(engine_details *details, double handle, graph_key second, const double *values,
                          size_t count) {
    engine_rank *rank = details->rank;
    enter(details, (graph_key)handle, values, count);
    uint32_t peer = graph_owner(&rank->placement, second);
    if (peer == rank->number) return;
    uint64_t *words = net_outbox_add(&rank->work, peer, details->tag, 2 + count);
    words[0] = (graph_key)handle;
    words[1] = count;
    memcpy(words + 2, values, count * sizeof *values);
}

double engine_details_issue(engine_details *details, graph_key first, graph_key second, const engine_doubles *values) {
    engine_rank *rank = details->rank;
    graph_slot slot = graph_vertex_find(&rank->graph, first);
    const graph_map *edges = slot == GRAPH_NO_SLOT ? NULL : &rank->graph.edges[GRAPH_OUT][slot];
    const void *weight = edges ? graph_map_find(edges, second) : NULL;
    const record *old = weight ? look_up(details, graph_weight_at(edges, weight)) : NULL;
    size_t bytes = values->count * sizeof(double);
    if (old && old->count == values->count && memcmp(old->values, values->items, bytes) == 0) return 0;
    graph_key handle = ++details->issued * rank->net->seats + rank->number + 1;
    engine_details_share(details, (double)handle, second, values->items, values->count);
    return (double)handle;
}

/* [ handle ][ count ][ doubles ... ] */
static void hear(void *details, const engine_message *message) {
    for (const uint64_t *words = message->words; words < message->words + message->length; words += 2 + words[1])
        enter(details, words[0], words + 2, words[1]);
}

static void for_each_handle(const engine_details *details, graph_slot slot,
                            void (*visit)(const engine_details *, double, const void *), const void *context) {
    const graph_store *graph = &details->rank->graph;
    for (graph_side side = 0; side < GRAPH_SIDES && graph->edges[side]; side++)
        for (graph_edge_walk edge = {0}; graph_edge_next(&graph->edges[side][slot], &edge);)
            visit(details, edge.weight, context);
}

static void keep(const engine_details *details, double handle, const void *context) {
    (void)context;
    look_up(details, handle)->sweep = details->sweeps;
}

/* Now and then, frees those that no edge has any more. */
static void sweep(void *self) {
    engine_details *details = self;
    const graph_store *graph = &details->rank->graph;
    if (details->values < details->sweep_at) return;
    details->sweeps++;
    for (graph_slot slot = 0; slot < graph->slots; slot++) for_each_handle(details, slot, keep, NULL);
    BASE_VECTOR(graph_key) unused = {0};
    GRAPH_EACH_ENTRY(handle, value, &details->by_handle) {
        record **held = value;
        if ((*held)->sweep == details->sweeps) continue;
        details->values -= (*held)->count;
        free(*held);
        BASE_PUSH(unused, handle);
    }
    for (size_t i = 0; i < unused.count; i++) graph_map_remove(&details->by_handle, &details->arena, unused.items[i]);
    free(unused.items);
    details->sweep_at = 2 * details->values + graph->slots + FEWEST_SWEPT;
}

typedef struct {
    const engine_sink *sink;
    graph_key key;
} destination;

static void pack_one(const engine_details *details, double handle, const void *context) {
    const destination *to = context;
    const record *held = look_up(details, handle);
    base_bytes *body = engine_sink_begin(to->sink, to->key);
    base_pack_number(body, (uint64_t)handle);
    base_pack_text(body, (base_text){(const char *)held->values, held->count * sizeof(double)});
    engine_sink_end(to->sink, ITEM_DETAILS, to->key);
}

/* Only for a move. The count goes to all, so that whoever takes over a seat issues no handle again. */
static bool pack(void *self, engine_walk *walk, const engine_sink *sink) {
    const engine_details *details = self;
    const graph_store *graph = &details->rank->graph;
    if (!sink->leaving) return false;
    for (size_t end = BASE_MIN(graph->slots, walk->next + ENGINE_CHUNK); walk->next < end; walk->next++) {
        graph_key key = graph->keys[walk->next];
        if (key && engine_sink_begin(sink, key))
            for_each_handle(details, (graph_slot)walk->next, pack_one, &(destination){sink, key});
    }
    if (walk->next < graph->slots) return true;
    base_pack_number(engine_sink_begin(sink, 0), details->issued);
    engine_sink_end(sink, ITEM_DETAILS, 0);
    return false;
}

static bool unpack(void *self, const engine_item *item, base_unpacker *in) {
    engine_details *details = self;
    if (item->kind != ITEM_DETAILS) return false;
    uint64_t number = base_unpack_number(in);
    base_text values = item->key ? base_unpack_text(in) : (base_text){0};
    if (item->key) enter(details, number, values.bytes, values.length / sizeof(double));
    if (!item->key) details->issued = BASE_MAX(details->issued, number);
    return true;
}

/* A batch with handles in it, spelt out a row at a time. */
typedef struct {
    remo_batch batch;
    size_t property_count, indices[REMO_MAX_PROPERTIES], entries[ENGINE_CHUNK];
    const double *properties[REMO_MAX_PROPERTIES];
    const remo_word *states[ENGINE_CHUNK];
    remo_vertex selves[ENGINE_CHUNK];
    double weights[ENGINE_CHUNK], times[ENGINE_CHUNK], values[REMO_MAX_PROPERTIES][ENGINE_CHUNK];
} spelling;

static size_t add_row(spelling *rows, const record *held) {
    size_t row = rows->batch.count++;
    rows->weights[row] = held->values[0];
    for (size_t i = 0; i < rows->property_count; i++) rows->values[i][row] = held->values[1 + rows->indices[i]];
    return row;
}

static void merge_rows(const engine_details *details, engine_rule *rule, spelling *rows, remo_word *offers) {
    size_t words = rows->batch.words;
    rule(&rows->batch, details->offers);
    for (size_t row = 0; row < rows->batch.count; row++) {
        remo_word *best = offers + rows->entries[row] * words;
        if (engine_words_compare(details->offers + row * words, best, words) < 0)
            engine_words_copy(best, details->offers + row * words, words);
    }
    rows->batch.count = 0;
}

static void apply_to_contacts(const engine_column *column, engine_rule *rule, const remo_batch *batch, spelling *rows,
                              remo_word *offers) {
    const engine_details *details = column->values->self;
    rows->batch.states = rows->states;
    rows->batch.selves = rows->selves;
    rows->batch.times = rows->times;
    memset(offers, 0xff, batch->count * batch->words * sizeof *offers);
    for (size_t entry = 0; entry < batch->count; entry++) {
        const record *held = look_up(details, batch->weights[entry]);
        for (size_t contact = fixed_values(details); contact < held->count; contact++) {
            size_t row = add_row(rows, held);
            rows->entries[row] = entry;
            rows->states[row] = batch->states[entry];
            rows->selves[row] = column->reads_self ? batch->selves[entry] : 0;
            rows->times[row] = held->values[contact];
            if (rows->batch.count == ENGINE_CHUNK) merge_rows(details, rule, rows, offers);
        }
    }
    merge_rows(details, rule, rows, offers);
}

static void apply(const engine_column *column, engine_rule *rule, const remo_batch *batch, remo_word *offers) {
    const remo_algorithm *algorithm = column->program->algorithm;
    const engine_details *details = column->values->self;
    spelling rows;
    rows.batch = *batch;
    rows.batch.count = 0;
    rows.batch.weights = rows.weights;
    rows.batch.properties = rows.properties;
    rows.property_count = engine_property_count(algorithm);
    for (uint32_t i = 0; i < rows.property_count; i++) {
        rows.indices[i] = engine_property_index(algorithm, i, &details->rank->config->reading);
        rows.properties[i] = rows.values[i];
    }
    if (algorithm->flags & REMO_RULE_READS_TIME) {
        apply_to_contacts(column, rule, batch, &rows, offers);
        return;
    }
    for (size_t entry = 0; entry < batch->count; entry++) add_row(&rows, look_up(details, batch->weights[entry]));
    rule(&rows.batch, offers);
}

static void init(void *self) {
    engine_details *details = self;
    details->calls = (engine_edge_values){apply, values_of, details};
    details->rank->values = &details->calls;
    details->tag = engine_tag(details->rank, &engine_details_part, 0);
    details->sweep_at = FEWEST_SWEPT;
    details->unknown = base_alloc(1, sizeof(record) + fixed_values(details) * sizeof(double));
    details->unknown->count = (uint32_t)fixed_values(details);
    details->unknown->values[0] = 1;
    details->offers = base_alloc(ENGINE_CHUNK * REMO_MAX_FIELDS, sizeof(remo_word));
}

const engine_part engine_details_part = {
    .size = sizeof(engine_details),
    .init = init,
    .release = release,
    .hear = hear,
    .on[ON_SETTLED] = sweep,
    .pack = pack,
    .unpack = unpack,
};
