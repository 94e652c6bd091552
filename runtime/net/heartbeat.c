#include "net/heartbeat.h"

enum { ROUNDS_PER_TIMEOUT = 8, ROUNDS_BEFORE_PING = 2 };

void net_set_peer_timeout(net_port *net, uint64_t nanoseconds) {
    if (!net->peers) return;
    net->peers->timeout = nanoseconds;
    net->peers->next_round = 0;
}

bool net_heartbeat_check(net_port *net, uint64_t now) {
    net_peers *peers = net->peers;
    if (!peers->timeout || now < peers->next_round) return false;
    peers->next_round = now + peers->timeout / ROUNDS_PER_TIMEOUT;
    size_t lost_before = peers->lost.count;
    for (uint32_t seat = 0; seat < net->seats; seat++) {
        net_link *link = net->transport->links[seat];
        if (!link || link->lost) continue;
        if (++link->silent_rounds > ROUNDS_PER_TIMEOUT)
            net_peers_lose(peers, link);
        else if (link->silent_rounds > ROUNDS_BEFORE_PING)
            net_signal_send(net, link, net_signal_new(net, NET_SIGNAL_PING, 0));
    }
    return peers->lost.count > lost_before;
}

uint64_t net_heartbeat_limit_sleep(const net_port *net, uint64_t nanoseconds) {
    const net_peers *peers = net->peers;
    if (!peers->timeout) return nanoseconds;
    uint64_t now = net_nanoseconds(net);
    return now < peers->next_round ? BASE_MIN(nanoseconds, peers->next_round - now) : 0;
}
