/* Names and keys, across ranks. A name is kept by the rank that owns its vertex. Readers ask that rank for its key;
 * whoever prints a value that holds a vertex asks it for the spelling. */
#ifndef ENGINE_CORE_NAMING_H
#define ENGINE_CORE_NAMING_H

#include "engine/core/items.h"
#include "engine/core/rank.h"

typedef struct engine_naming engine_naming;

engine_naming *engine_naming_create(engine_rank *rank);
void engine_naming_destroy(engine_naming *naming);
/* After the programs or the placement have changed. */
void engine_naming_keep_cited(engine_naming *naming);
void engine_naming_hear(engine_naming *naming, uint32_t peer, const net_run *run);

/* Returns where the keys of the block's names will be, once engine_naming_has_keys. One block at a time. */
const graph_key *engine_naming_ask_keys(engine_naming *naming, const io_block *block, const engine_grant *grant);
bool engine_naming_has_keys(const engine_naming *naming);

/* The name of a vertex of this rank. It lasts until the end of the cut that removes the vertex. */
base_text engine_naming_own(const engine_naming *naming, graph_key key);
/* The key of such a name; 0 if this rank does not have it. */
graph_key engine_naming_find_own(const engine_naming *naming, graph_key first_choice, base_text text);
void engine_naming_note_gone(engine_naming *naming, graph_key key);

/* At a cut: asks for the names of the vertices that stand in a row's values. Once engine_naming_spelt they are in the
 * glossary, which engine_naming_end_cut empties; a caller that needs them longer moves them out first. */
void engine_naming_ask_spellings(engine_naming *naming, const remo_word *row);
void engine_naming_ask_spelling(engine_naming *naming, graph_key key);
bool engine_naming_spelt(const engine_naming *naming);
graph_names *engine_naming_glossary(engine_naming *naming);
/* Also frees the names that no vertex and no turn still to come needs. */
void engine_naming_end_cut(engine_naming *naming);

/* Puts some more names into the sink; false once all have been. No name may be freed meanwhile. */
bool engine_naming_pack(const engine_naming *naming, engine_walk *walk, const engine_sink *sink);
void engine_naming_unpack(engine_naming *naming, graph_key key, base_unpacker *in);
/* Frees those that another rank now owns. */
void engine_naming_drop_foreign(engine_naming *naming);

#endif
