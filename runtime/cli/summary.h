/* What a run says about itself. */
#ifndef CLI_SUMMARY_H
#define CLI_SUMMARY_H

#include "engine/engine.h"
#include "io/outfile.h"

void cli_summary_print_progress(uint64_t events, double seconds);
void cli_summary_print(const engine_outcome *outcome, const engine_config *config, uint32_t ranks);
/* Commits the file, or discards it. */
remo_status cli_summary_write_stats(io_outfile *file, const engine_outcome *outcome, uint32_t ranks, base_error *error);

#endif
