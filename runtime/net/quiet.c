#include "net/quiet.h"

#include <string.h>

#include "net/tuning.h"

typedef struct {
    enum { WAVE_REPORT, WAVE_AGAIN, WAVE_QUIET } kind;
    uint32_t unused;
    net_tally tally;
} wave_message;

static uint32_t first_child(const net_quiet *quiet) { return quiet->net->rank * NET_TREE_FANOUT + 1; }

void net_quiet_init(net_quiet *quiet, net_port *net, uint64_t stamp) {
    *quiet = (net_quiet){.net = net, .stamp = stamp};
    if (first_child(quiet) < net->ranks) quiet->children = BASE_MIN(net->ranks - first_child(quiet), NET_TREE_FANOUT);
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
        net_post(quiet->net, NET_CONTROL, first_child(quiet) + i, quiet->stamp, verdict, sizeof *verdict);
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
    bool channels_match = quiet->net->ranks == 2 && quiet->sum.sent == own.received && quiet->sum.received == own.sent;
    add(&wave.tally, own);
    quiet->sum = (net_tally){0};
    quiet->reported = 0;
    quiet->joined = true;
    if (quiet->net->rank) {
        net_post(quiet->net, NET_CONTROL, (quiet->net->rank - 1) / NET_TREE_FANOUT, quiet->stamp, &wave, sizeof wave);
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
