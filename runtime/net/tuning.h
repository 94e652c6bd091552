/* The network's settings. Budgets are per rank and shared out among its peers, so they hold however many there are. */
#ifndef NET_TUNING_H
#define NET_TUNING_H

enum {
    NET_MAX_RANKS = 16384,
    NET_FEWEST_SEATS = 256, /* of an elastic job */
    NET_SEATS_PER_RANK = 4, /* that it starts with */

    NET_OPEN_BATCH_BYTES = 2 << 20, /* all the batches being filled on one lane */
    NET_SMALLEST_BATCH_BYTES = 512,
    NET_LARGEST_BATCH_BYTES = 8192, /* UCX sends up to here in one piece, on shared memory too */

    NET_STREAM_WINDOW_BYTES = 8 << 20, /* received and not yet released: how far readers run ahead of a cut */
    NET_OTHER_WINDOW_BYTES = 2 << 20,
    NET_BACKLOG_BYTES = 512 << 10, /* waiting for credit on one lane, before its producers are told to pause */
    NET_SPARE_BYTES = 4 << 20,     /* free buffers kept for reuse */

    NET_PIECE_WORDS = 4096,       /* of a get that the owner serves */
    NET_AWAITED_WORDS = 64 << 10, /* asked of one owner at a time */

    NET_WORDS_PER_PINNED_SPARE = 8,     /* a pinned window has an eighth to grow into */
    NET_FEWEST_PINNED_BYTES = 96 << 20, /* UCX's buffers for one RDMA device */

    NET_START_SECONDS = 120, /* for all ranks to arrive and connect, or to disconnect */
    NET_PROBE_SECONDS = 1,   /* RDMA reports a dead peer only to a rank that sends to it */

    NET_CLOSE_SECONDS = 60, /* for a disconnected peer to confirm that it has all that was sent */
    NET_LINGER_SECONDS = 5, /* the same for a rank that leaves, counted from when its peers last took something */

    NET_TREE_FANOUT = 8
};

#endif
