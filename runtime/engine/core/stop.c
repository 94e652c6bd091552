#include "engine/core/stop.h"

#include <stdarg.h>
#include <stdio.h>

static void stop(engine_rank *rank, bool complete) {
    rank->halted = rank->finished = true;
    rank->may_unmap = complete;
    if (complete) engine_notify(rank, ON_COMPLETED);
}

void engine_stop_peer(engine_rank *rank, uint32_t peer, const base_error *error, bool complete) {
    base_bytes verdict = {0};
    base_bytes_add(&verdict, (uint64_t[]){error->status, complete}, 2 * sizeof(uint64_t));
    base_bytes_add(&verdict, error->message, strlen(error->message) + 1);
    engine_post(rank, peer, &engine_stop_part, STOP_VERDICT, verdict.items, verdict.count);
    free(verdict.items);
}

void engine_stop_all(engine_rank *rank) {
    for (uint32_t peer = 1; peer < rank->net->seats; peer++)
        if (net_is_connected(rank->net, peer))
            engine_stop_peer(rank, peer, &rank->outcome.error,
                             rank->outcome.complete && net_is_member(rank->net, peer));
    stop(rank, rank->outcome.complete);
}

void engine_abandon(engine_rank *rank, const base_error *error) {
    if (rank->finished) return;
    rank->outcome.error = *error;
    rank->halted = rank->finished = true;
}

void engine_fail(engine_rank *rank, const base_error *error) {
    if (rank->halted) return;
    rank->halted = true;
    if (rank->number) {
        engine_post(rank, 0, &engine_stop_part, STOP_FAULT, error,
                    offsetof(base_error, message) + strlen(error->message) + 1);
        return;
    }
    if (!rank->outcome.error.status) rank->outcome.error = *error;
    engine_stop_all(rank);
}

static void hear(void *self, const engine_message *message) {
    engine_rank *rank = self;
    if (message->kind == STOP_FAULT) {
        base_error error;
        engine_fail(rank, memcpy(&error, message->words, BASE_MIN(sizeof error, message->length * sizeof(uint64_t))));
        return;
    }
    base_fail(&rank->outcome.error, (remo_status)message->words[0], "%s", (const char *)(message->words + 2));
    rank->outcome.error_is_relayed = true;
    stop(rank, message->words[1]);
}

const engine_part engine_stop_part = {.hear = hear};

void engine_fail_with(engine_rank *rank, const char *format, ...) {
    base_error error;
    char message[sizeof error.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    base_fail(&error, REMO_FAILED, "%s", message);
    engine_fail(rank, &error);
}
