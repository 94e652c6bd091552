#include "engine/scale/transfer.h"

#include "engine/scale/migration.h"
#include "engine/scale/reconfiguration.h"
#include "net/window.h"

enum { BUFFER_SERIAL, BUFFER_BYTES, BUFFER_CARD };

typedef struct {
    uint32_t to;
    net_window *window;
} buffer_out;

typedef struct {
    uint32_t from;
    uint64_t *words; /* of its message */
} buffer_in;

struct engine_transfer {
    engine_rank *rank;
    const engine_plan *plan;
    engine_migration migration;
    engine_sink sink;
    base_bytes body, *loads; /* by seat: what has yet to go into a buffer */
    BASE_VECTOR(buffer_out) out;
    bool has_sent_all;

    BASE_VECTOR(buffer_in) in;
    size_t senders_left;
    net_view *view; /* of the first buffer in */
    net_get *get;
};

engine_transfer *engine_transfer_create(engine_rank *rank) {
    engine_transfer *transfer = base_alloc(1, sizeof *transfer);
    transfer->rank = rank;
    return transfer;
}

static void free_loads(engine_transfer *transfer) {
    for (uint32_t seat = 0; transfer->loads && seat < transfer->rank->net->seats; seat++)
        free(transfer->loads[seat].items);
    free(transfer->loads);
    transfer->loads = NULL;
}

void engine_transfer_destroy(engine_transfer *transfer) {
    for (size_t i = 0; i < transfer->out.count; i++)
        net_window_abandon(transfer->rank->net, transfer->out.items[i].window);
    for (size_t i = 0; i < transfer->in.count; i++) free(transfer->in.items[i].words);
    net_get_free(transfer->get);
    free_loads(transfer);
    free(transfer->out.items);
    free(transfer->in.items);
    free(transfer->body.items);
    free(transfer);
}

void engine_transfer_end(engine_transfer *transfer) {
    while (transfer->out.count)
        net_window_unmap(transfer->rank->net, transfer->out.items[--transfer->out.count].window);
    free_loads(transfer);
    transfer->plan = NULL;
}

void engine_transfer_hear(engine_transfer *transfer, const engine_message *message) {
    uint32_t peer = message->peer;
    if (message->kind == RANK_BUFFER) {
        uint64_t *words = base_alloc(message->length, sizeof *words);
        BASE_PUSH(transfer->in, (buffer_in){peer, memcpy(words, message->words, message->length * sizeof *words)});
        return;
    }
    buffer_out *buffers = transfer->out.items;
    size_t place = 0;
    while (place < transfer->out.count && buffers[place].to != peer) place++;
    if (place == transfer->out.count || message->words[BUFFER_SERIAL] != transfer->plan->head.serial) return;
    net_window_unmap(transfer->rank->net, buffers[place].window);
    BASE_REMOVE(transfer->out, place, 1);
}

static void send_buffer(engine_transfer *transfer, uint32_t to) {
    net_port *net = transfer->rank->net;
    base_bytes *load = &transfer->loads[to], notice = {0};
    base_bytes_add(&notice, (uint64_t[]){transfer->plan->head.serial, load->count}, BUFFER_CARD * sizeof(uint64_t));
    net_window *window = load->count ? net_window_map(net, net_words_for(load->count)) : NULL;
    if (window) {
        window->words[window->count - 1] = 0;
        memcpy(window->words, load->items, load->count);
        base_bytes_add(&notice, window->card, window->card_words * sizeof *window->card);
        BASE_PUSH(transfer->out, (buffer_out){to, window});
    }
    if (window || !load->count)
        engine_post(transfer->rank, to, &engine_reconfiguration_part, RANK_BUFFER, notice.items, notice.count);
    load->count = 0;
    free(notice.items);
}

static void load(void *context, engine_item_kind kind, graph_key key, base_text body) {
    engine_transfer *transfer = context;
    const engine_seats *takers = &transfer->plan->takers;
    for (size_t i = 0; i < takers->count && !key; i++)
        engine_item_write(&transfer->loads[takers->items[i]], kind, key, body);
    if (!key) return;
    uint32_t to = graph_owner(transfer->sink.leaving, key);
    engine_item_write(&transfer->loads[to], kind, key, body);
    if (transfer->loads[to].count >= ENGINE_BUFFER_BYTES) send_buffer(transfer, to);
}

void engine_transfer_begin(engine_transfer *transfer, const engine_plan *plan, const graph_placement *placement) {
    engine_rank *rank = transfer->rank;
    transfer->plan = plan;
    transfer->migration = (engine_migration){0};
    transfer->sink = (engine_sink){placement, rank->number, &transfer->body, load, transfer};
    transfer->loads = base_alloc(rank->net->seats, sizeof *transfer->loads);
    transfer->has_sent_all = !engine_seats_hold(&plan->givers, rank->number);
    transfer->senders_left = engine_seats_hold(&plan->takers, rank->number) ? plan->givers.count : 0;
}

/* An empty buffer follows the last. */
static void finish_sending(engine_transfer *transfer) {
    const engine_seats *takers = &transfer->plan->takers;
    for (size_t i = 0; i < takers->count; i++) {
        send_buffer(transfer, takers->items[i]);
        send_buffer(transfer, takers->items[i]);
    }
    transfer->has_sent_all = true;
}

/* False while it waits for a get. */
static bool take_buffer(engine_transfer *transfer, base_error *error) {
    net_port *net = transfer->rank->net;
    buffer_in buffer = transfer->in.items[0];
    size_t bytes = buffer.words[BUFFER_BYTES];
    if (bytes) {
        if (!transfer->view && !(transfer->view = net_view_open(net, buffer.from, buffer.words + BUFFER_CARD)))
            return false;
        if (!transfer->view->words && !transfer->get)
            transfer->get = net_view_get(net, transfer->view, 0, net_words_for(bytes));
        if (transfer->get && !transfer->get->done) return false;
        if (transfer->get && transfer->get->failed)
            engine_reconfiguration_describe_loss(transfer->rank, buffer.from, error);
        else
            engine_migration_unpack(
                transfer->rank,
                (base_text){(const char *)(transfer->get ? transfer->get->words : transfer->view->words), bytes});
        net_get_free(transfer->get);
        net_view_shut(net, transfer->view);
        transfer->get = NULL;
        transfer->view = NULL;
        engine_post(transfer->rank, buffer.from, &engine_reconfiguration_part, RANK_BUFFER_TAKEN, buffer.words,
                    sizeof *buffer.words);
    }
    transfer->senders_left -= !bytes;
    free(buffer.words);
    BASE_REMOVE(transfer->in, 0, 1);
    return true;
}

bool engine_transfer_step(engine_transfer *transfer, bool *moved, base_error *error) {
    *moved = transfer->in.count && take_buffer(transfer, error);
    if (!transfer->has_sent_all && transfer->out.count < ENGINE_BUFFERS_OUT) {
        if (!engine_migration_pack(transfer->rank, &transfer->migration, &transfer->sink)) finish_sending(transfer);
        *moved = true;
    }
    return error->status || (transfer->has_sent_all && !transfer->out.count && !transfer->senders_left);
}
