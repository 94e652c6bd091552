#include "engine/reshape/shipping.h"

#include "engine/reshape/cargo.h"
#include "engine/reshape/reshape.h"
#include "net/window.h"

enum { CRATE_SERIAL, CRATE_BYTES, CRATE_CARD };

typedef struct {
    uint32_t to;
    net_window *window;
} crate_out;

typedef struct {
    uint32_t from;
    uint64_t *words; /* of its message */
} crate_in;

struct engine_shipping {
    engine_rank *rank;
    const engine_plan *plan;
    engine_packing packing;
    engine_sink sink;
    base_bytes body, *loads; /* by seat: what has yet to go into a crate */
    BASE_VECTOR(crate_out) out;
    bool has_sent_all;

    BASE_VECTOR(crate_in) in;
    size_t senders_left;
    net_view *view; /* of the first crate in */
    net_get *get;
};

engine_shipping *engine_shipping_create(engine_rank *rank) {
    engine_shipping *shipping = base_alloc(1, sizeof *shipping);
    shipping->rank = rank;
    return shipping;
}

static void free_loads(engine_shipping *shipping) {
    for (uint32_t seat = 0; shipping->loads && seat < shipping->rank->net->seats; seat++)
        free(shipping->loads[seat].items);
    free(shipping->loads);
    shipping->loads = NULL;
}

void engine_shipping_destroy(engine_shipping *shipping) {
    for (size_t i = 0; i < shipping->out.count; i++)
        net_window_abandon(shipping->rank->net, shipping->out.items[i].window);
    for (size_t i = 0; i < shipping->in.count; i++) free(shipping->in.items[i].words);
    net_get_free(shipping->get);
    free_loads(shipping);
    free(shipping->out.items);
    free(shipping->in.items);
    free(shipping->body.items);
    free(shipping);
}

void engine_shipping_end(engine_shipping *shipping) {
    while (shipping->out.count)
        net_window_unmap(shipping->rank->net, shipping->out.items[--shipping->out.count].window);
    free_loads(shipping);
    shipping->plan = NULL;
}

void engine_shipping_hear(engine_shipping *shipping, const net_message *message) {
    uint32_t peer = message->header.source;
    if (message->header.stamp == CONTROL_CRATE) {
        uint64_t *words = base_alloc(message->length, sizeof *words);
        BASE_PUSH(shipping->in, (crate_in){peer, memcpy(words, message->words, message->length * sizeof *words)});
        return;
    }
    crate_out *crates = shipping->out.items;
    size_t place = 0;
    while (place < shipping->out.count && crates[place].to != peer) place++;
    if (place == shipping->out.count || message->words[CRATE_SERIAL] != shipping->plan->head.serial) return;
    net_window_unmap(shipping->rank->net, crates[place].window);
    memmove(crates + place, crates + place + 1, (--shipping->out.count - place) * sizeof *crates);
}

static void send_crate(engine_shipping *shipping, uint32_t to) {
    net_port *net = shipping->rank->net;
    base_bytes *load = &shipping->loads[to], notice = {0};
    base_bytes_add(&notice, (uint64_t[]){shipping->plan->head.serial, load->count}, CRATE_CARD * sizeof(uint64_t));
    net_window *window = load->count ? net_window_map(net, net_words_for(load->count)) : NULL;
    if (window) {
        window->words[window->count - 1] = 0;
        memcpy(window->words, load->items, load->count);
        base_bytes_add(&notice, window->card, window->card_words * sizeof *window->card);
        BASE_PUSH(shipping->out, (crate_out){to, window});
    }
    if (window || !load->count) net_post(net, NET_CONTROL, to, CONTROL_CRATE, notice.items, notice.count);
    load->count = 0;
    free(notice.items);
}

static void load(void *context, engine_item_kind kind, graph_key key, base_text body) {
    engine_shipping *shipping = context;
    uint32_t to = graph_owner(shipping->sink.leaving, key);
    engine_item_write(&shipping->loads[to], kind, key, body);
    if (shipping->loads[to].count >= ENGINE_CRATE_BYTES) send_crate(shipping, to);
}

void engine_shipping_begin(engine_shipping *shipping, const engine_plan *plan, const graph_placement *placement) {
    engine_rank *rank = shipping->rank;
    shipping->plan = plan;
    shipping->packing = (engine_packing){0};
    shipping->sink = (engine_sink){placement, rank->number, &shipping->body, load, shipping};
    shipping->loads = base_alloc(rank->net->seats, sizeof *shipping->loads);
    shipping->has_sent_all = !engine_seats_hold(&plan->givers, rank->number);
    shipping->senders_left = engine_seats_hold(&plan->takers, rank->number) ? plan->givers.count : 0;
}

static void finish_sending(engine_shipping *shipping) {
    const engine_plan *plan = shipping->plan;
    shipping->body.count = 0;
    engine_cargo_pack_common(shipping->rank, &shipping->body);
    for (size_t i = 0; i < plan->takers.count; i++) {
        uint32_t to = plan->takers.items[i];
        engine_item_write(&shipping->loads[to], ITEM_COMMON, 0,
                          (base_text){shipping->body.items, shipping->body.count});
        send_crate(shipping, to);
        send_crate(shipping, to);
    }
    shipping->has_sent_all = true;
}

/* False while it waits for a get. */
static bool take_crate(engine_shipping *shipping, base_error *error) {
    net_port *net = shipping->rank->net;
    crate_in crate = shipping->in.items[0];
    size_t bytes = crate.words[CRATE_BYTES];
    if (bytes) {
        if (!shipping->view && !(shipping->view = net_view_open(net, crate.from, crate.words + CRATE_CARD)))
            return false;
        if (!shipping->view->words && !shipping->get)
            shipping->get = net_view_get(net, shipping->view, 0, net_words_for(bytes));
        if (shipping->get && !shipping->get->done) return false;
        if (shipping->get && shipping->get->failed)
            engine_reshape_describe_loss(shipping->rank, crate.from, error);
        else
            engine_cargo_unpack(
                shipping->rank,
                (base_text){(const char *)(shipping->get ? shipping->get->words : shipping->view->words), bytes});
        net_get_free(shipping->get);
        net_view_shut(net, shipping->view);
        shipping->get = NULL;
        shipping->view = NULL;
        net_post(net, NET_CONTROL, crate.from, CONTROL_CRATE_TAKEN, crate.words, sizeof *crate.words);
    }
    shipping->senders_left -= !bytes;
    free(crate.words);
    memmove(shipping->in.items, shipping->in.items + 1, --shipping->in.count * sizeof crate);
    return true;
}

bool engine_shipping_step(engine_shipping *shipping, bool *moved, base_error *error) {
    *moved = shipping->in.count && take_crate(shipping, error);
    if (!shipping->has_sent_all && shipping->out.count < ENGINE_CRATES_OUT) {
        if (!engine_cargo_pack(shipping->rank, &shipping->packing, &shipping->sink)) finish_sending(shipping);
        *moved = true;
    }
    return error->status || (shipping->has_sent_all && !shipping->out.count && !shipping->senders_left);
}
