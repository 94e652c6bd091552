#include "net/quiet.h"

#include <string.h>

typedef struct {
    enum { WAVE_REPORT, WAVE_AGAIN, WAVE_QUIET } kind;
    uint32_t unused;
    net_tally tally;
} wave_message;

void net_quiet_init(net_quiet *quiet, net_port *net, uint64_t stamp) {
    *quiet = (net_quiet){.net = net, .stamp = stamp};
    net_quiet_regroup(quiet);
}

/* Reports that are here already stay: the old tree's last wave is over, so they come from the new children. */
void net_quiet_regroup(net_quiet *quiet) {
    const net_port *net = quiet->net;
    uint32_t place = net_member_place(net, net->rank);
    quiet->ranks = net->ranks;
    quiet->parent = place && place < net->ranks ? net->members[(place - 1) / NET_TREE_FANOUT] : NET_NO_SEAT;
    quiet->children = 0;
    for (uint32_t child = place * NET_TREE_FANOUT + 1; child < net->ranks && quiet->children < NET_TREE_FANOUT; child++)
        quiet->child_seats[quiet->children++] = net->members[child];
    quiet->received_before = 0;
}

static void add(net_tally *sum, net_tally more) {
    sum->sent += more.sent;
    sum->received += more.received;
    sum->needs |= more.needs;
    for (size_t i = 0; i < BASE_COUNT(more.figures.sums); i++) sum->figures.sums[i] += more.figures.sums[i];
    for (size_t i = 0; i < BASE_COUNT(more.figures.maxima); i++)
        sum->figures.maxima[i] = BASE_MAX(sum->figures.maxima[i], more.figures.maxima[i]);
}

static void conclude(net_quiet *quiet, const wave_message *verdict) {
    for (uint32_t i = 0; i < quiet->children; i++)
        net_post(quiet->net, NET_CONTROL, quiet->child_seats[i], quiet->stamp, verdict, sizeof *verdict);
    quiet->joined = false;
    quiet->quiet = verdict->kind == WAVE_QUIET;
    quiet->verdict = verdict->tally;
}

void net_quiet_handle(net_quiet *quiet, const net_message *message) {
    wave_message wave;
    memcpy(&wave, message->words, sizeof wave);
    if (wave.kind == WAVE_REPORT) {
        add(&quiet->sum, wave.tally);
        quiet->reported++;
    } else {
        conclude(quiet, &wave);
    }
}

bool net_quiet_join(net_quiet *quiet, net_tally own) {
    if (quiet->joined || quiet->quiet || quiet->reported < quiet->children) return false;
    wave_message wave = {.kind = WAVE_REPORT, .tally = quiet->sum};
    bool channels_match = quiet->ranks == 2 && quiet->sum.sent == own.received && quiet->sum.received == own.sent;
    add(&wave.tally, own);
    quiet->sum = (net_tally){0};
    quiet->reported = 0;
    quiet->joined = true;
    if (quiet->parent != NET_NO_SEAT) {
        net_post(quiet->net, NET_CONTROL, quiet->parent, quiet->stamp, &wave, sizeof wave);
    } else {
        wave.kind = wave.tally.sent == quiet->received_before || channels_match ? WAVE_QUIET : WAVE_AGAIN;
        quiet->received_before = wave.tally.received;
        conclude(quiet, &wave);
    }
    return true;
}

bool net_quiet_reached(net_quiet *quiet, net_tally *verdict) {
    if (!quiet->quiet) return false;
    quiet->quiet = false;
    *verdict = quiet->verdict;
    return true;
}
