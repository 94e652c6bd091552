/* Tells whether two processes run the same code, as the ranks of a job must. */
#ifndef CLI_FINGERPRINT_H
#define CLI_FINGERPRINT_H

#include "cli/choice.h"

/* Of this executable, of libremo if it uses that, and of the programs that it has loaded. */
uint64_t cli_fingerprint(const cli_choice *choice);

#endif
