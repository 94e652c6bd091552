/* For a program that has the engine inside it (config->hosted): the stream stays open after the inputs, takes blocks
 * from the program, and pauses at gatherings. The program starts something here, then steps until it is done. */
#ifndef ENGINE_OUTPUT_HOST_H
#define ENGINE_OUTPUT_HOST_H

#include "engine/core/config.h"

bool engine_host_may_feed(engine_rank *rank);
/* Takes the block's events, and leaves it empty. */
void engine_host_feed(engine_rank *rank, io_block *block);

/* Once every rank has asked, there is a cut after all that they fed. With a path, which rank 0 borrows until
 * engine_host_gathered, its rows are written there; a final one ends the job. */
void engine_host_gather(engine_rank *rank, const char *snapshot_path, bool final);
/* The cut has closed, and this rank has written and sent all that it had to. */
bool engine_host_gathered(const engine_rank *rank);

#endif
