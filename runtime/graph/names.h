/* The names behind named keys. A name's owner gives it its key, so two names never share one. */
#ifndef GRAPH_NAMES_H
#define GRAPH_NAMES_H

#include "graph/map.h"

typedef struct {
    graph_key key;
    uint64_t needed_until; /* these two are the user's to set; 0 in a new name */
    int64_t needed_at;
    uint32_t length;
    bool listed; /* likewise */
    char bytes[];
} graph_name;

typedef struct {
    graph_arena arena;
    graph_map by_key;
    size_t rivals; /* names whose key is not their first choice */
} graph_names;     /* starts as {0} */

static inline base_text graph_name_text(const graph_name *name) { return (base_text){name->bytes, name->length}; }

static inline graph_name *graph_names_find(const graph_names *names, graph_key key) {
    graph_name **name = graph_map_find(&names->by_key, key);
    return name ? *name : NULL;
}

/* `first_choice` is graph_key_of_name(text). */
graph_name *graph_names_look_up(const graph_names *names, graph_key first_choice, base_text text);
/* Adds the name if it is new. NULL if GRAPH_RIVALS other names have the same hash. */
graph_name *graph_names_enter(graph_names *names, graph_key first_choice, base_text text);
/* Notes a name under the key that its owner gave it, in place of any other. */
graph_name *graph_names_note(graph_names *names, graph_key key, base_text text);
void graph_names_remove(graph_names *names, graph_name *name);
void graph_names_free(graph_names *names);

#endif
