#include "base/spelling.h"

enum { LONGEST_WORD = 63 };

base_guess base_guess_for(base_text written) { return (base_guess){written, NULL, written.length / 3 + 2}; }

static int folded(char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }

/* Edits, where swapping two neighbours counts as one and letter case as none. */
static size_t distance(base_text a, base_text b) {
    unsigned char edits[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= a.length; i++)
        for (size_t j = 0; j <= b.length; j++) {
            size_t least = BASE_MAX(i, j);
            if (i && j) {
                least = (size_t)edits[i - 1][j - 1] + (folded(a.bytes[i - 1]) != folded(b.bytes[j - 1]));
                least = BASE_MIN(least, (size_t)BASE_MIN(edits[i - 1][j], edits[i][j - 1]) + 1);
            }
            if (i > 1 && j > 1 && a.bytes[i - 1] == b.bytes[j - 2] && a.bytes[i - 2] == b.bytes[j - 1])
                least = BASE_MIN(least, (size_t)edits[i - 2][j - 2] + 1);
            edits[i][j] = (unsigned char)least;
        }
    return edits[a.length][b.length];
}

void base_guess_try(base_guess *guess, const char *known) {
    base_text candidate = {known, strlen(known)};
    if (guess->written.length > LONGEST_WORD || candidate.length > LONGEST_WORD) return;
    size_t edits = distance(guess->written, candidate);
    if (edits >= guess->distance || edits >= candidate.length) return;
    guess->best = known;
    guess->distance = edits;
}
