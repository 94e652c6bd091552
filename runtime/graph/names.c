#include "graph/names.h"

#include <stddef.h>

static bool is_rival(graph_key key) { return key != graph_key_without_rival(key); }

/* Names lie in the arena, for its huge pages, and a short one fills one cache line. */
static size_t bytes_for(size_t length) {
    size_t bytes = 64;
    while (bytes < offsetof(graph_name, bytes) + length) bytes *= 2;
    return bytes;
}

graph_name *graph_names_note(graph_names *names, graph_key key, base_text text) {
    bool added;
    graph_name **place = graph_map_put(&names->by_key, &names->arena, key, sizeof *place, &added);
    if (added)
        names->rivals += is_rival(key);
    else
        graph_arena_give(&names->arena, *place, bytes_for((*place)->length));
    graph_name *name = *place = graph_arena_take(&names->arena, bytes_for(text.length));
    *name = (graph_name){.key = key, .length = (uint32_t)text.length};
    if (text.length) memcpy(name->bytes, text.bytes, text.length);
    return name;
}

graph_name *graph_names_look_up(const graph_names *names, graph_key first_choice, base_text text) {
    /* A removal can leave a gap before a rival, so all are tried, but only while there are any. */
    for (unsigned rival = 0; rival < (names->rivals ? GRAPH_RIVALS : 1); rival++) {
        graph_name *name = graph_names_find(names, first_choice + rival * GRAPH_KEY_RIVAL);
        if (name && name->length == text.length && memcmp(name->bytes, text.bytes, text.length) == 0) return name;
    }
    return NULL;
}

graph_name *graph_names_enter(graph_names *names, graph_key first_choice, base_text text) {
    graph_name *name = graph_names_look_up(names, first_choice, text);
    for (unsigned rival = 0; !name && rival < GRAPH_RIVALS; rival++) {
        graph_key key = first_choice + rival * GRAPH_KEY_RIVAL;
        if (!graph_names_find(names, key)) name = graph_names_note(names, key, text);
    }
    return name;
}

void graph_names_remove(graph_names *names, graph_name *name) {
    names->rivals -= is_rival(name->key);
    graph_map_remove(&names->by_key, &names->arena, name->key);
    graph_arena_give(&names->arena, name, bytes_for(name->length));
}

void graph_names_free(graph_names *names) {

    graph_map_clear(&names->by_key, &names->arena);
    graph_arena_free(&names->arena);
    names->rivals = 0;
}
