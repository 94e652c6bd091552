/* A disk that loses what was not synced. The programs are linked so that fdatasync comes here, and only takes note. */
#ifndef SIM_DISK_H
#define SIM_DISK_H

#include <stdint.h>

/* Cuts each file of the folder short, somewhere beyond what was synced. */
void sim_disk_lose_power(const char *folder, uint64_t *random);

#endif
