/* What a run says about itself. */
#ifndef CLI_SUMMARY_H
#define CLI_SUMMARY_H

#include "engine/engine.h"
#include "io/output/outfile.h"

void cli_summary_print_progress(uint64_t events, double seconds);
void cli_summary_write(const engine_outcome *outcome, const engine_config *config, base_bytes *lines);

/* On rank 0, before the run: NULL if there is no path, or if the file cannot be written, which fails the job. */
io_outfile *cli_summary_open_stats(engine_rank *engine, const char *path, const engine_config *config);
/* Commits the file if the run was complete, and otherwise discards it. Takes NULL too. */
remo_status cli_summary_write_stats(io_outfile *file, const engine_outcome *outcome, base_error *error);

#endif
