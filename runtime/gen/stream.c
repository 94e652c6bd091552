#include "gen/stream.h"

#include "base/memory.h"
#include "gen/shuffle.h"

enum { DRAW_BITS = 16, DRAW_RANGE = 1 << DRAW_BITS, HEAVIEST = 128, MOST_COUNTED_VERTICES = 1 << 30 };
enum { CHANGE_REMOVES, CHANGE_ADDS, CHANGE_REWEIGHS, CHANGE_KINDS };
enum { CHURN_IDS = 1000000, CHURN_EVENTS_PER_ID = 10 };

typedef struct {
    uint64_t src, dst;
} edge;

struct gen_stream {
    gen_spec spec;
    uint64_t edges, loaded;
    uint64_t added, removed, reweighed, vertices_added;
    unsigned scale;
    uint32_t thresholds[3]; /* a, a + b and a + b + c, of DRAW_RANGE */
    uint64_t edge_key, weight_key, random;
    gen_shuffle ids, arrivals, departures, pairs;
    BASE_VECTOR(uint64_t) to_remove; /* numbers of the edges that GEN_REMOVE_SIXTEENTH will remove, in order */
    uint32_t *degrees;
};

gen_spec gen_spec_default(gen_shape shape, unsigned scale) {
    return (gen_spec){.shape = shape,
                      .vertices = UINT64_C(1) << scale,
                      .edges = UINT64_C(16) << scale,
                      .width = UINT64_C(1) << (scale + 1) / 2,
                      .quadrants = {0.57, 0.19, 0.19},
                      .ids = shape == GEN_RMAT ? GEN_IDS_SHUFFLED : GEN_IDS_RISING,
                      .heaviest = HEAVIEST,
                      .seed = 1,
                      .events = (uint64_t)CHURN_EVENTS_PER_ID << scale,
                      .timed = shape == GEN_CHURN};
}

gen_spec gen_spec_churn(uint64_t events) {
    gen_spec spec = gen_spec_default(GEN_CHURN, 0);
    spec.vertices = CHURN_IDS;
    spec.events = events ? events : spec.events * CHURN_IDS;
    return spec;
}

static edge rmat_edge(const gen_stream *stream, uint64_t random) {
    edge result = {0, 0};
    uint64_t draws = 0;
    for (unsigned level = 0; level < stream->scale; level++, draws >>= DRAW_BITS) {
        if (level % (64 / DRAW_BITS) == 0) draws = base_random(&random);
        uint32_t draw = draws % DRAW_RANGE;
        unsigned quadrant = (draw >= stream->thresholds[0]) + (draw >= stream->thresholds[1]);
        quadrant += draw >= stream->thresholds[2];
        result.src = result.src * 2 + quadrant / 2;
        result.dst = result.dst * 2 + quadrant % 2;
    }
    return result;
}

static edge uniform_edge(uint64_t vertices, uint64_t random) {
    uint64_t src = base_random(&random) % vertices;
    return (edge){src, base_random(&random) % vertices};
}

static uint64_t pairs_among(uint64_t vertices) { return vertices * (vertices - 1) / 2; }

/* Pairs are numbered round a ring: all that lie one step apart, then two, and so on to halfway. */
static edge pair_edge(uint64_t vertices, uint64_t pair) {
    uint64_t one = pair % vertices, other = (one + pair / vertices + 1) % vertices;
    return base_mix(pair) % 2 ? (edge){other, one} : (edge){one, other};
}

/* Row by row: the edges along the row, then those down to the next. */
static edge grid_edge(uint64_t width, uint64_t number) {
    uint64_t row_start = number / (2 * width - 1) * width, place = number % (2 * width - 1);
    if (place < width - 1) return (edge){row_start + place, row_start + place + 1};
    uint64_t top = row_start + place - (width - 1);
    return (edge){top, top + width};
}

static edge edge_at(const gen_stream *stream, uint64_t number) {
    if (stream->spec.shuffle_edges && number < stream->edges) number = gen_shuffle_at(&stream->arrivals, number);
    switch (stream->spec.shape) {
    case GEN_RMAT: return rmat_edge(stream, base_mix(stream->edge_key + number));
    case GEN_CHURN:
    case GEN_UNIFORM: return uniform_edge(stream->spec.vertices, base_mix(stream->edge_key + number));
    case GEN_SIMPLE: return pair_edge(stream->spec.vertices, gen_shuffle_at(&stream->pairs, number));
    case GEN_GRID: return grid_edge(stream->spec.width, number);
    case GEN_PATH: return (edge){number, number + 1};
    case GEN_STAR: break;
    }
    return (edge){0, number + 1};
}

const char *gen_spec_fault(const gen_spec *spec) {
    if (spec->shape != GEN_SIMPLE) return NULL;
    if (spec->vertices > UINT32_MAX) return "a simple graph has fewer than 2^32 vertices";
    if (spec->changes > spec->edges) return "there are more changes than edges";
    uint64_t new_edges = (spec->changes + 1) / CHANGE_KINDS;
    return spec->edges + new_edges > pairs_among(spec->vertices) ? "there are more edges than pairs of vertices" : NULL;
}

uint64_t gen_spec_adds(const gen_spec *spec) {
    if (spec->shape == GEN_CHURN) return spec->events;
    if (gen_shape_is_drawn(spec->shape)) return spec->edges;
    if (spec->shape == GEN_GRID) return 2 * spec->vertices - spec->width - spec->vertices / spec->width;
    return spec->vertices - 1;
}

uint64_t gen_spec_loaded(const gen_spec *spec) {
    if (spec->shape == GEN_CHURN) return 0;
    bool overlaps = spec->removals == GEN_REMOVE_MIXED || spec->removals == GEN_REMOVE_SIXTEENTH;
    return gen_spec_adds(spec) - (overlaps ? gen_spec_adds(spec) / 10 : 0);
}

static uint64_t id_of(const gen_stream *stream, uint64_t vertex) {
    if (stream->spec.ids == GEN_IDS_SHUFFLED) return gen_shuffle_at(&stream->ids, vertex);
    return stream->spec.ids == GEN_IDS_FALLING ? stream->spec.vertices - 1 - vertex : vertex;
}

/* The same both ways round, so a repeated edge never changes its weight. */
static double weight_of(const gen_stream *stream, uint64_t src, uint64_t dst) {
    if (stream->spec.weights == GEN_WEIGHTS_NONE) return 1;
    if (stream->spec.weights == GEN_WEIGHTS_SUM) return (double)((src + dst) % stream->spec.heaviest + 1);
    uint64_t hash = base_mix(base_mix(src + stream->weight_key) + base_mix(dst + stream->weight_key));
    return (double)(hash % stream->spec.heaviest + 1);
}

static gen_event event_of(gen_stream *stream, uint64_t number, bool removes) {
    edge ends = edge_at(stream, number);
    if (stream->degrees) {
        stream->degrees[ends.src] += removes ? -1 : 1;
        stream->degrees[ends.dst] += removes ? -1 : 1;
    }
    uint64_t src = id_of(stream, ends.src), dst = id_of(stream, ends.dst);
    return (gen_event){src, dst, removes ? NAN : weight_of(stream, src, dst)};
}

static bool one_in_sixteen(gen_stream *stream) { return base_random(&stream->random) % 16 == 0; }

/* Whether a removal comes next, and of which edge. */
static bool removal_due(gen_stream *stream, uint64_t *number) {
    if (stream->added < stream->loaded) return false;
    switch (stream->spec.removals) {
    case GEN_REMOVE_NONE: break;
    case GEN_REMOVE_MIXED: *number = stream->removed; return stream->removed < stream->added - stream->loaded;
    case GEN_REMOVE_SIXTEENTH:
        if (stream->added == stream->edges) return false;
        if (one_in_sixteen(stream) && stream->removed < stream->to_remove.count) {
            *number = stream->to_remove.items[stream->removed];
            return true;
        }
        if (one_in_sixteen(stream)) BASE_PUSH(stream->to_remove, stream->added);
        break;
    case GEN_REMOVE_TENTH:
        if (stream->removed == stream->edges / 10) return false;
        *number = gen_shuffle_at(&stream->departures, stream->removed);
        return true;
    }
    return false;
}

static gen_event reweighing_of(gen_stream *stream, uint64_t number) {
    edge ends = edge_at(stream, number);
    uint64_t src = id_of(stream, ends.src), dst = id_of(stream, ends.dst), heaviest = stream->spec.heaviest;
    uint64_t any_other = (uint64_t)weight_of(stream, src, dst) + base_random(&stream->random) % (heaviest - 1);
    return (gen_event){src, dst, (double)(any_other % heaviest + 1)};
}

static uint64_t changes_made(const gen_stream *stream) {
    return stream->added - stream->edges + stream->removed + stream->reweighed;
}

/* No edge is touched twice, so every change does change the graph. */
static gen_event next_change(gen_stream *stream) {
    uint64_t kind = changes_made(stream) % CHANGE_KINDS;
    if (kind == CHANGE_ADDS) return event_of(stream, stream->added++, false);
    uint64_t number = gen_shuffle_at(&stream->departures, stream->removed + stream->reweighed);
    stream->removed += kind == CHANGE_REMOVES;
    stream->reweighed += kind == CHANGE_REWEIGHS;
    return kind == CHANGE_REMOVES ? event_of(stream, number, true) : reweighing_of(stream, number);
}

static uint64_t events_made(const gen_stream *stream) {
    return stream->added + stream->removed + stream->reweighed + stream->vertices_added;
}

static gen_event next_churn(gen_stream *stream) {
    enum { EDGE_ADDS = 4, EDGE_REMOVALS = 2, VERTEX_ADDS = 3, IN_ALL = 10 };
    uint64_t kind = base_random(&stream->random) % IN_ALL, draw = base_random(&stream->random);
    bool on_edge = kind < EDGE_ADDS + EDGE_REMOVALS;
    if (kind < EDGE_ADDS || (on_edge && !stream->added)) return event_of(stream, stream->added++, false);
    bool removes = on_edge || kind >= EDGE_ADDS + EDGE_REMOVALS + VERTEX_ADDS;
    ++*(removes ? &stream->removed : &stream->vertices_added);
    if (on_edge) return event_of(stream, draw % stream->added, true);
    return (gen_event){id_of(stream, draw % stream->spec.vertices), GEN_NO_VERTEX, removes ? NAN : 1};
}

size_t gen_stream_next(gen_stream *stream, gen_event *events, size_t capacity) {
    size_t count = 0;
    if (stream->spec.shape == GEN_CHURN) {
        while (count < capacity && events_made(stream) < stream->spec.events) events[count++] = next_churn(stream);
        return count;
    }
    for (uint64_t number; count < capacity; count++) {
        bool removes = removal_due(stream, &number);
        if (!removes && stream->added >= stream->edges) break;
        events[count] = event_of(stream, removes ? number : stream->added++, removes);
        stream->removed += removes;
    }
    while (count < capacity && changes_made(stream) < stream->spec.changes) events[count++] = next_change(stream);
    return count;
}

gen_stream *gen_stream_create(const gen_spec *spec) {
    gen_stream *stream = base_alloc(1, sizeof *stream);
    stream->spec = *spec;
    stream->edges = gen_spec_adds(spec);
    stream->loaded = gen_spec_loaded(spec);
    stream->scale = (unsigned)__builtin_ctzll(spec->vertices);
    double sum = 0;
    for (size_t i = 0; i < BASE_COUNT(stream->thresholds); i++) {
        sum += spec->quadrants[i];
        stream->thresholds[i] = (uint32_t)lround(sum * DRAW_RANGE);
    }
    stream->random = base_mix(spec->seed);
    stream->edge_key = base_random(&stream->random);
    stream->weight_key = base_random(&stream->random);
    stream->ids = gen_shuffle_make(spec->vertices, &stream->random);
    stream->arrivals = gen_shuffle_make(stream->edges, &stream->random);
    stream->departures = gen_shuffle_make(stream->edges, &stream->random);
    if (spec->shape == GEN_SIMPLE) stream->pairs = gen_shuffle_make(pairs_among(spec->vertices), &stream->random);
    if (spec->vertices <= MOST_COUNTED_VERTICES && spec->shape != GEN_CHURN)
        stream->degrees = base_alloc(spec->vertices, sizeof *stream->degrees);
    return stream;
}

gen_summary gen_stream_summary(const gen_stream *stream) {
    gen_summary summary = {
        .events = events_made(stream), .removals = stream->removed, .loaded = BASE_MIN(stream->added, stream->loaded)};
    if (!stream->degrees) return summary;
    uint64_t hub = 0;
    for (uint64_t vertex = 1; vertex < stream->spec.vertices; vertex++)
        if (stream->degrees[vertex] > stream->degrees[hub]) hub = vertex;
    summary.hub = id_of(stream, hub);
    summary.hub_degree = stream->degrees[hub];
    return summary;
}

void gen_stream_free(gen_stream *stream) {
    free(stream->degrees);
    free(stream->to_remove.items);
    free(stream);
}
