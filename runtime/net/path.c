#include <stdio.h>
#include <string.h>

#include "net/net.h"

static bool is_listed(const char *list, const char *name) {
    for (const char *item = list; *item; item += *item == ',') {
        size_t length = strcspn(item, ",");
        if (length == strlen(name) && memcmp(item, name, length) == 0) return true;
        item += length;
    }
    return false;
}

net_path net_path_to_members(const net_port *net) {
    net_path all = {.one_sided_reads = true};
    NET_EACH_MEMBER(peer, net) {
        if (peer == net->rank || !net->transport->path) continue;
        net_path one = net->transport->path(net->transport, peer);
        all.one_sided_reads &= one.one_sided_reads;
        size_t used = strlen(all.transport);
        if (*one.transport && !is_listed(all.transport, one.transport))
            snprintf(all.transport + used, sizeof all.transport - used, "%s%.31s", used ? "," : "", one.transport);
    }
    if (!*all.transport) snprintf(all.transport, sizeof all.transport, "self");
    return all;
}
