/* Finds the known word that a misspelt one most likely meant. */
#ifndef BASE_SPELLING_H
#define BASE_SPELLING_H

#include "base/bytes.h"

typedef struct {
    base_text written;
    const char *best; /* NULL while no word is near enough */
    size_t distance;  /* that a word must beat */
} base_guess;

base_guess base_guess_for(base_text written);
void base_guess_try(base_guess *guess, const char *known);

#endif
