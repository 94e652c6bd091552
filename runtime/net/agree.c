#include "net/agree.h"

#include <string.h>

static void post(net_port *net, uint32_t peer, const base_error *error) {
    const char *message = error->status ? error->message : "";
    net_post(net, NET_ROWS, peer, error->status, message, strlen(message) + 1);
}

/* NULL if the transport breaks, which is then the error. */
static net_message *await(net_port *net, base_error *error) {
    enum { NAP_NANOSECONDS = 1000000 };
    net_message *message;
    while (!(message = net_receive(net, NET_ROWS)) && !net_check_start(net))
        if (!net_progress(net)) net_sleep(net, NULL, 0, NAP_NANOSECONDS);
    if (!message) *error = net->transport->error;
    return message;
}

static void take_error(const net_message *message, base_error *error) {
    base_fail(error, (remo_status)message->header.stamp, "%s", (const char *)message->words);
}

remo_status net_agree(net_port *net, base_error *error) {
    if (net->rank) {
        post(net, 0, error);
        net_message *verdict = await(net, error);
        if (!verdict) return error->status;
        take_error(verdict, error);
        net_release(net, verdict);
        return error->status;
    }
    uint32_t lowest = error->status ? 0 : net->ranks;
    for (uint32_t heard = 1; heard < net->ranks; heard++) {
        net_message *report = await(net, error);
        if (!report) return error->status;
        if (report->header.stamp && report->header.source < lowest) {
            lowest = report->header.source;
            take_error(report, error);
        }
        net_release(net, report);
    }
    for (uint32_t peer = 1; peer < net->ranks; peer++) post(net, peer, error);
    return error->status;
}
