/* Open MPI 5's mpirun repeats bytes of the standard input that it forwards, whenever the reader is slow. So -n hands
 * its own descriptor to rank 0 through a Unix socket, and rank 0 refuses input that such an mpirun would forward. */
#ifndef CLI_STANDARD_INPUT_H
#define CLI_STANDARD_INPUT_H

#include "base/error.h"

#define CLI_INPUT_VARIABLE "REMO_INPUT_SOCKET"

/* Opens the socket, and names it in the environment. */
remo_status cli_input_offer(int *listener, base_error *error);
/* Once `listener` is readable. Only this user's processes get the descriptor. */
void cli_input_hand_over(int listener);
/* On rank 0 of a job that reads standard input: makes descriptor 0 one that can be trusted. */
remo_status cli_input_take(base_error *error);

#endif
