/* The folder of --state, which one job at a time may hold.
 *
 *   lock    manifest    log-SERIAL ...    checkpoint-SERIAL-SEAT ...
 *
 * The manifest names a serial. Its checkpoint, and the logs from that serial on, are the state; the rest is obsolete.
 */
#ifndef IO_OUTPUT_STATE_FOLDER_H
#define IO_OUTPUT_STATE_FOLDER_H

#include "io/output/state_file.h"

/* Makes the folder if need be. `*lock` is a descriptor; closing it, or dying, unlocks the folder. */
remo_status io_state_folder_lock(const char *folder, int *lock, base_error *error);

/* Release these with free(). */
char *io_state_log_path(const char *folder, uint64_t serial);
char *io_state_part_path(const char *folder, uint64_t serial, uint32_t seat);

/* `*found` is false in a folder that has no state yet. */
remo_status io_state_manifest_read(const char *folder, base_bytes *payload, bool *found, base_error *error);
/* Replaces the manifest in one step that survives a crash. `record` was begun with io_state_record_begin. */
remo_status io_state_manifest_write(const char *folder, base_bytes *record, base_error *error);

/* Makes the names of new files last. */
remo_status io_state_folder_sync(const char *folder, base_error *error);
/* The highest serial of any log; 0 if there is none. */
uint64_t io_state_folder_last_log(const char *folder);
/* Removes the logs outside [serial, last_log], and the checkpoints of other serials. */
void io_state_folder_sweep(const char *folder, uint64_t serial, uint64_t last_log);

#endif
