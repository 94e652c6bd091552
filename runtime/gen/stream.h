/* Synthetic event streams. An edge is a pure function of the seed and its number, so a stream is the same on every
 * machine, and removing an old edge needs no memory of it. */
#ifndef GEN_STREAM_H
#define GEN_STREAM_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* As `dst`, it makes the event one on the vertex `src`. */
#define GEN_NO_VERTEX UINT64_MAX

typedef struct {
    uint64_t src, dst;
    double weight; /* NaN removes the edge or vertex */
} gen_event;

static inline bool gen_event_removes(const gen_event *event) { return isnan(event->weight); }

/* GEN_CHURN is the Raphtory paper's mix: 30% vertex adds, 40% edge adds, 10% vertex removals and 20% edge removals. The
 * paper does not say what is chosen. Here ids are drawn evenly, and a removed edge is drawn from those added so far. */
typedef enum { GEN_RMAT, GEN_UNIFORM, GEN_SIMPLE, GEN_GRID, GEN_PATH, GEN_STAR, GEN_CHURN } gen_shape;
typedef enum { GEN_IDS_RISING, GEN_IDS_FALLING, GEN_IDS_SHUFFLED } gen_ids;
typedef enum { GEN_WEIGHTS_NONE, GEN_WEIGHTS_SUM, GEN_WEIGHTS_RANDOM } gen_weights;

typedef enum {
    GEN_REMOVE_NONE,
    GEN_REMOVE_MIXED,     /* load 90%, then add the last tenth while removing the oldest */
    GEN_REMOVE_SIXTEENTH, /* load 90%, then one event in sixteen removes an edge added since */
    GEN_REMOVE_TENTH      /* load everything, then remove a random tenth */
} gen_removals;

typedef struct {
    gen_shape shape;
    uint64_t vertices;   /* a power of two for R-MAT */
    uint64_t edges;      /* of the drawn shapes; the others follow from their vertices */
    uint64_t width;      /* of a grid; divides `vertices` */
    double quadrants[3]; /* R-MAT's a, b and c */
    gen_ids ids;
    bool shuffle_edges;
    gen_weights weights;
    uint64_t heaviest;
    gen_removals removals;
    uint64_t changes; /* after a simple, weighted graph: a removal, a new edge and a new weight in turn */
    uint64_t seed;
    uint64_t events; /* of GEN_CHURN, which takes neither `edges`, `removals` nor `shuffle_edges` */
    bool timed;      /* text only: each event's time is its number, from 1 */
} gen_spec;

typedef struct {
    uint64_t events, removals;
    uint64_t loaded;          /* events before the part with removals; all of them if there is none */
    uint64_t hub, hub_degree; /* repeated edges count; the degree is 0 past 2^30 vertices and for GEN_CHURN */
} gen_summary;

typedef struct gen_stream gen_stream;

static inline bool gen_shape_is_drawn(gen_shape shape) { return shape <= GEN_SIMPLE; }
static inline bool gen_spec_removes(const gen_spec *spec) {
    return spec->removals || spec->changes || spec->shape == GEN_CHURN;
}

/* The defaults of a shape with 2^scale vertices. For R-MAT they are Graph500's. */
gen_spec gen_spec_default(gen_shape shape, unsigned scale);
/* GEN_CHURN as in the paper: timed, over a million ids. 0 events means ten for each id. */
gen_spec gen_spec_churn(uint64_t events);

/* Why there is no such stream, or NULL. */
const char *gen_spec_fault(const gen_spec *spec);

/* How many adds the stream has besides its changes, and how many come before its part with removals. For
 * GEN_CHURN, all events count as adds. */
uint64_t gen_spec_adds(const gen_spec *spec);
uint64_t gen_spec_loaded(const gen_spec *spec);

gen_stream *gen_stream_create(const gen_spec *spec);
/* Returns how many events it wrote: fewer than `capacity` only at the end. */
size_t gen_stream_next(gen_stream *stream, gen_event *events, size_t capacity);
/* Of the events produced so far. */
gen_summary gen_stream_summary(const gen_stream *stream);
void gen_stream_free(gen_stream *stream);

#endif
