/* Ordered, credited lanes between every pair of ranks, a rank and itself included.
 *
 *   net_send -> [ backlog ] -credit?-> transport -> [ early ] -in sequence-> [ ready ] -> net_receive -> net_release
 *                              ^                                                                            |
 *                              +------------------------- one-sided put ------------------------------------+
 *
 * net_send never refuses. Producers that can wait ask net_congested first, which is what bounds the backlog.
 *
 * A rank's number is its seat. In an elastic job, processes take seats and leave them while it runs. The members are
 * the seats that count as its ranks; a seat can be connected without being one. In any other job every seat is a
 * connected member for good. */
#ifndef NET_NET_H
#define NET_NET_H

#include "base/bytes.h"
#include "net/transport.h"

typedef struct {
    net_queue backlog;
    net_message *early; /* by rising sequence */
    uint64_t charged;   /* bytes ever handed to the transport */
    size_t window;      /* as last told to the receiver */
    uint32_t owed_most; /* a quarter of the window that the sender last told */
    uint32_t owed;      /* bytes released and not yet credited to the sender */
    uint32_t next_out, next_in;
    uint32_t incarnation; /* tells the seat's processes apart */
    bool open;            /* for sending */
} net_channel;

struct net_port {
    uint32_t rank, ranks, seats;
    uint32_t *members; /* `ranks` seats, rising */
    size_t batch_words;
    net_transport *transport;
    struct net_peers *peers; /* NULL unless the job is elastic */
    net_pool pool;
    net_channel *channels;         /* [peer * NET_LANES + lane] */
    BASE_VECTOR(uint32_t) stalled; /* channels with a backlog */
    net_queue ready[NET_LANES];
    size_t window[NET_LANES], backlog_bytes[NET_LANES], backlog_limit;
    uint64_t released_here[NET_LANES];
    uint64_t sent[NET_LANES], sent_bytes; /* to other ranks */
};

/* Takes the transport. */
net_port *net_create(net_transport *transport);
/* Collective, unless the job is elastic: there it disconnects every seat, and waits a bounded time for what was sent to
 * arrive. */
void net_destroy(net_port *net);

void net_send(net_port *net, net_lane lane, uint32_t peer, net_message *message);
/* Sends a copy of `bytes`. */
void net_post(net_port *net, net_lane lane, uint32_t peer, uint64_t stamp, const void *bytes, size_t length);

/* The receiver may hold a message for as long as it likes; the sender's credit comes back with net_release. */
static inline net_message *net_receive(net_port *net, net_lane lane) { return net_queue_pop(&net->ready[lane]); }
void net_release(net_port *net, net_message *message);

static inline bool net_congested(const net_port *net, net_lane lane) {
    return net->backlog_bytes[lane] > net->backlog_limit;
}

/* If so, the peers get all that was sent even if this rank makes no more progress. */
static inline bool net_all_sent(const net_port *net) { return !net->stalled.count && !net->transport->unsent; }

static inline uint64_t net_nanoseconds(const net_port *net) { return net->transport->nanoseconds(net->transport); }

/* True if anything moved. */
bool net_progress(net_port *net);
void net_sleep(net_port *net, const int *descriptors, size_t count, uint64_t nanoseconds);

#define NET_EACH_MEMBER(peer, net)                                                 \
    for (uint32_t peer##_place = 0, peer; /* NOLINT(bugprone-macro-parentheses) */ \
         peer##_place < (net)->ranks && ((peer) = (net)->members[peer##_place], true); peer##_place++)

/* Its index in `members`, or `ranks` if it is none. */
uint32_t net_member_place(const net_port *net, uint32_t seat);
static inline bool net_is_member(const net_port *net, uint32_t seat) {
    return net_member_place(net, seat) < net->ranks;
}
/* A rank's own seat is. So is a lost one, until it is disconnected. */
bool net_is_connected(const net_port *net, uint32_t seat);
/* To all the other members. A rank alone has the transport "self". */
net_path net_path_to_members(const net_port *net);

/* The rest is for elastic jobs. */

static inline bool net_is_elastic(const net_port *net) { return net->peers; }

/* Once, for a newcomer, before it connects or sends. It is then its own only member. */
void net_take_seat(net_port *net, uint32_t seat, uint32_t seats);
/* At least one seat, rising. Ranks need not call it at the same moment. */
void net_set_members(net_port *net, const uint32_t *seats, uint32_t count);

/* Appends what others need to reach a connected seat, or with NET_NO_SEAT this process. */
remo_status net_card(net_port *net, uint32_t seat, base_bytes *card, base_error *error);
/* Never waits. Both sides connect, in either order: what the other has sent is kept until then, and sends to a seat
 * that is not connected are dropped. Another process in that seat is disconnected; the same one is left as it is.
 * False, with nothing changed, if the card is malformed, out of reach, or that of a process disconnected before. */
bool net_connect(net_port *net, uint32_t seat, base_text card);
/* Never waits. What was sent still arrives, backlog included, unless the seat is lost. Nothing more is received from
 * that process, not even what is ready. Gets from it finish, and its views stay valid until they are shut. */
void net_disconnect(net_port *net, uint32_t seat);

/* True once for each connected seat that has died or been silent. A peer that left, or disconnected this rank, has not
 * died: all that it sent arrives, sends to it are dropped, and it is silent from then on. */
bool net_next_lost(net_port *net, uint32_t *seat);
/* For a job that is still starting, and needs every rank: a lost seat breaks the transport. Returns its status. */
remo_status net_check_start(net_port *net);
/* How long a peer may go without making progress. 0, the default, is for ever. */
void net_set_peer_timeout(net_port *net, uint64_t nanoseconds);

#endif
