/* A rank's settled rows, in a window that rank 0 reads one-sidedly. It is written only at settled cuts, so a reader
 * never sees a value that a repair has withdrawn, and never waits for the owner's work.
 *
 *   [ directory: 2^bits entries ][ records ... ]
 *
 *   entry   [ key, or 0 ][ record's offset: 51 | name's length: 13 ]
 *   record  [ events at its cut: 63 | present: 1 ][ row ][ check ][ name ]
 *
 * An entry keeps its key, and a record its place, until the window is replaced by a larger one. A read is atomic for
 * one word at most, so a record is taken only if its check fits. */
#ifndef ENGINE_LIVE_BULLETIN_H
#define ENGINE_LIVE_BULLETIN_H

#include "base/hash.h"
#include "engine/rank.h"

enum { BULLETIN_ENTRY_WORDS = 2, BULLETIN_LINE_ENTRIES = 4, BULLETIN_NAME_BITS = 13 };

/* The first entry to look at; always the first of a line. */
static inline size_t engine_bulletin_home(uint32_t bits, graph_key key) {
    return base_mix(graph_key_without_rival(key)) >> (64 - bits) & ~(size_t)(BULLETIN_LINE_ENTRIES - 1);
}

static inline uint64_t engine_bulletin_check(graph_key key, const uint64_t *record, size_t row_words) {
    uint64_t check = base_mix(key);
    for (size_t i = 0; i <= row_words; i++) check = base_mix(check ^ record[i]) + 1;
    return check;
}

typedef struct engine_bulletin engine_bulletin;

engine_bulletin *engine_bulletin_create(engine_rank *rank);
void engine_bulletin_destroy(engine_bulletin *bulletin);
const uint64_t *engine_bulletin_words(const engine_bulletin *bulletin);

/* At a settled cut. */
void engine_bulletin_publish(engine_bulletin *bulletin, const graph_slot *slots, size_t count);
void engine_bulletin_withdraw(engine_bulletin *bulletin, graph_slot slot);
/* In a move. One that has left stays readable until rank 0 has turned to its new owner, at the end of the next cut. */
void engine_bulletin_note_arrived(engine_bulletin *bulletin, graph_slot slot);
void engine_bulletin_note_left(engine_bulletin *bulletin, graph_slot slot);
/* The rows have other columns: the window is left as it is, and the next cut fills a new one. */
void engine_bulletin_renew(engine_bulletin *bulletin);
/* Rank 0 no longer reads the oldest window that was replaced. */
void engine_bulletin_unpin(engine_bulletin *bulletin);

#endif
