/* Names and keys, across ranks. A name is kept by the rank that owns its vertex. Readers ask that rank for its key;
 * whoever prints a value that holds a vertex asks it for the spelling. */
#ifndef ENGINE_CORE_NAMING_H
#define ENGINE_CORE_NAMING_H

#include "engine/core/items.h"
#include "engine/core/rank.h"

typedef struct engine_naming engine_naming;
extern const engine_part engine_naming_part;

/* After the programs have changed. */
void engine_naming_keep_cited(engine_naming *naming);

/* Returns where the keys of the block's names will be, once engine_naming_has_keys. One block at a time.
 * The names are kept until that turn has been applied and the view has reached `needed_at`. */
const graph_key *engine_naming_ask_keys(engine_naming *naming, const io_block *block, uint64_t turn, io_time needed_at);
bool engine_naming_has_keys(const engine_naming *naming);

/* The name of a vertex of this rank. It lasts until the end of the cut that removes the vertex. */
base_text engine_naming_own(const engine_naming *naming, graph_key key);
void engine_naming_prefetch(const engine_naming *naming, const graph_slot *slots, size_t count);
/* The key of such a name; 0 if this rank does not have it. */
graph_key engine_naming_find_own(const engine_naming *naming, graph_key first_choice, base_text text);
bool engine_naming_is_taken(const engine_naming *naming, graph_key key);
void engine_naming_note_gone(engine_naming *naming, graph_key key);

/* At a cut: asks for the names of the vertices that stand in a row's values. Once engine_naming_spelt they are in the
 * glossary, which engine_naming_end_cut empties; a caller that needs them longer moves them out first. */
void engine_naming_ask_spellings(engine_naming *naming, const remo_word *row);
void engine_naming_ask_spelling(engine_naming *naming, graph_key key);
bool engine_naming_spelt(const engine_naming *naming);
graph_names *engine_naming_glossary(engine_naming *naming);
/* Also frees the names that no vertex and no turn still to come needs. */
void engine_naming_end_cut(engine_naming *naming);
/* True for a name that must be kept though its vertex is absent. */
typedef bool engine_name_keeper(const void *context, graph_key key);
void engine_naming_ask_keeper(engine_naming *naming, engine_name_keeper *keeper, const void *context);

#endif
