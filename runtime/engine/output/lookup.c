#include "engine/output/lookup.h"

#include "engine/core/cells.h"
#include "engine/core/naming.h"

enum { EDGES_AT_ONCE = 1 << 14 };

enum {
    ROW_WANTED, /* [ first choice of key ][ text ] */
    ROW         /* [ key, or 0 if absent ][ row, if not ] */
};

extern const engine_part engine_lookup_part;

typedef struct engine_lookup {
    engine_rank *rank;
    bool awaited;
    graph_key found;
    remo_word *row;
    engine_cells cells;
    BASE_VECTOR(engine_edge) edges;
} engine_lookup;

static void init(void *self) {
    engine_lookup *lookup = self;
    lookup->row = base_alloc(lookup->rank->config->programs->row_words, sizeof *lookup->row);
    engine_cells_init(&lookup->cells, lookup->rank->config->programs);
}

static void release(void *self) {
    engine_lookup *lookup = self;
    engine_cells_free(&lookup->cells);
    free(lookup->edges.items);
    free(lookup->row);
}

void engine_lookup_ask_row(engine_rank *rank, base_text id) {
    graph_key first_choice = engine_first_choice(id);
    uint64_t *question =
        net_outbox_add(&rank->service, graph_owner(&rank->placement, first_choice),
                       engine_tag(rank, &engine_lookup_part, ROW_WANTED), 1 + engine_text_words(id.length));
    question[0] = first_choice;
    engine_text_write(question + 1, id);
    ENGINE_PART(rank, lookup)->awaited = true;
}

/* A rank has one question out at a time, so a run is one record. */
static void hear(void *self, const engine_message *message) {
    engine_lookup *lookup = self;
    engine_rank *rank = lookup->rank;
    size_t words = rank->config->programs->row_words;
    if (message->kind == ROW) {
        lookup->awaited = false;
        if (!(lookup->found = message->words[0])) return;
        memcpy(lookup->row, message->words + 1, words * sizeof *lookup->row);
        engine_naming_ask_spellings(rank->naming, lookup->row);
        return;
    }
    graph_key key = message->words[0];
    if (graph_key_is_named(key)) key = engine_naming_find_own(rank->naming, key, engine_text_read(message->words + 1));
    graph_slot slot = key ? graph_vertex_find(&rank->graph, key) : GRAPH_NO_SLOT;
    bool found = slot != GRAPH_NO_SLOT;
    uint64_t *answer = net_outbox_add(&rank->service, message->peer, engine_tag(rank, &engine_lookup_part, ROW),
                                      1 + (found ? words : 0));
    answer[0] = found ? key : 0;
    if (found) engine_copy_row(rank, slot, answer + 1);
}

bool engine_lookup_ready(const engine_rank *rank) {
    return !ENGINE_PART(rank, lookup)->awaited && engine_naming_spelt(rank->naming);
}

const io_cell *engine_lookup_row(engine_rank *rank) {
    engine_lookup *lookup = ENGINE_PART(rank, lookup);
    if (!lookup->found) return NULL;
    engine_cells_fill(&lookup->cells, lookup->found, lookup->row, engine_naming_glossary(rank->naming));
    return lookup->cells.cells + 1;
}

static void gather_edges(engine_rank *rank, graph_slot slot) {
    const graph_map *edges = &rank->graph.edges[GRAPH_OUT][slot];
    graph_key key = rank->graph.keys[slot];
    for (graph_edge_walk walk = {0}; graph_edge_next(edges, &walk);) {
        engine_edge edge = {key, walk.neighbour, engine_edge_weight(rank, walk.weight)};
        if (!rank->directed) graph_order_ends(&edge.first, &edge.second);
        if (edge.first != key) continue;
        BASE_PUSH(ENGINE_PART(rank, lookup)->edges, edge);
        engine_naming_ask_spelling(rank->naming, edge.first);
        engine_naming_ask_spelling(rank->naming, edge.second);
    }
}

bool engine_lookup_ask_edges(engine_rank *rank, size_t *next) {
    graph_names_free(engine_naming_glossary(rank->naming));
    ENGINE_PART(rank, lookup)->edges.count = 0;
    while (*next < rank->graph.slots && ENGINE_PART(rank, lookup)->edges.count < EDGES_AT_ONCE)
        gather_edges(rank, (graph_slot)(*next)++);
    return ENGINE_PART(rank, lookup)->edges.count;
}

void engine_lookup_visit_edges(engine_rank *rank, engine_edge_visitor *visit, void *context) {
    const engine_programs *programs = rank->config->programs;
    const graph_names *glossary = engine_naming_glossary(rank->naming);
    for (size_t i = 0; i < ENGINE_PART(rank, lookup)->edges.count; i++) {
        const engine_edge *edge = &ENGINE_PART(rank, lookup)->edges.items[i];
        visit(engine_id_look_up(programs, glossary, edge->first), engine_id_look_up(programs, glossary, edge->second),
              edge->weight, context);
    }
}

const engine_part engine_lookup_part = {
    .size = sizeof(engine_lookup),
    .init = init,
    .release = release,
    .hear = hear,
};
