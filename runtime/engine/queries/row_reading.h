/* One try at reading a vertex's row, and the names in it, from the row tables. Where a window needs gets, a try ends at
 * the first that is missing, and the next one runs through those that have come. */
#ifndef ENGINE_QUERIES_ROW_READING_H
#define ENGINE_QUERIES_ROW_READING_H

#include "engine/queries/request.h"
#include "graph/placement.h"
#include "net/window.h"

typedef struct {
    uint32_t bits;         /* 0 for a seat with no row table */
    const uint64_t *words; /* NULL if it takes gets */
    net_view *view;        /* NULL for rank 0's own */
} engine_source;

/* The row tables as of one cut, with the job's shape at that cut. */
typedef struct {
    engine_source *sources; /* by seat */
    graph_placement placement;
    const engine_programs *programs;
    uint64_t position;
} engine_directory;

typedef struct {
    const net_view *view;
    size_t offset;
    net_get *get;
} engine_fetch;

typedef struct {
    net_port *net; /* NULL on a thread that may not start gets */
    BASE_VECTOR(engine_fetch) gets;
    uint64_t position; /* the directory's when the first was started, since what they bring may be no newer */
} engine_fetches;

typedef enum { ENGINE_ROW_ANSWERED, ENGINE_ROW_AWAITS_GET, ENGINE_ROW_CHANGED_MEANWHILE } engine_row_outcome;

/* When answered, the request has its verdict and reply. */
engine_row_outcome engine_row_read(const engine_directory *directory, engine_fetches *fetches, engine_request *request);
void engine_fetches_clear(engine_fetches *fetches);

#endif
