#include <string.h>

#include "net/pinning.h"
#include "net/ucx_state.h"

enum { CARD_ADDRESS, CARD_KEY };

typedef struct {
    net_window base;
    ucp_mem_h memory;
} ucx_window;

typedef struct {
    net_view base;
    ucp_ep_h endpoint;
    ucp_rkey_h key;
} ucx_view;

/* UCX allocates it, since only then is access to it one-sided on shared memory. */
static net_window *map(net_transport *transport, size_t words) {
    ucx_transport *self = (ucx_transport *)transport;
    ucp_mem_map_params_t wanted = {
        .field_mask = UCP_MEM_MAP_PARAM_FIELD_LENGTH | UCP_MEM_MAP_PARAM_FIELD_FLAGS,
        .length = words * sizeof(uint64_t),
        .flags = UCP_MEM_MAP_ALLOCATE,
    };
    ucp_mem_h memory;
    if (ucx_checked(ucp_mem_map(self->context, &wanted, &memory), "allocate a window", &transport->error)) {
        if (transport->pins_windows) net_pinning_name_limit(&transport->error);
        return NULL;
    }
    ucp_mem_attr_t mapped = {.field_mask = UCP_MEM_ATTR_FIELD_ADDRESS};
    void *key;
    size_t key_bytes;
    if (ucx_checked(ucp_mem_query(memory, &mapped), "locate a window", &transport->error) ||
        ucx_checked(ucp_rkey_pack(self->context, memory, &key, &key_bytes), "share a window", &transport->error)) {
        ucp_mem_unmap(self->context, memory);
        return NULL;
    }
    size_t card_words = CARD_KEY + net_words_for(key_bytes);
    uint64_t *card = base_alloc(card_words, sizeof *card);
    card[CARD_ADDRESS] = (uintptr_t)mapped.address;
    memcpy(card + CARD_KEY, key, key_bytes);
    ucp_rkey_buffer_release(key);

    ucx_window *window = base_alloc(1, sizeof *window);
    *window = (ucx_window){{mapped.address, words, card, card_words}, memory};
    BASE_PUSH(self->windows, &window->base);
    return &window->base;
}

static void unmap(net_transport *transport, net_window *window) {
    ucx_transport *self = (ucx_transport *)transport;
    size_t place = 0;
    while (self->windows.items[place] != window) place++;
    self->windows.items[place] = self->windows.items[--self->windows.count];
    ucp_mem_unmap(self->context, ((ucx_window *)window)->memory);
    free(window->card);
    free(window);
}

static const net_window *find(net_transport *transport, uint64_t address) {
    const ucx_transport *self = (ucx_transport *)transport;
    for (size_t i = 0; i < self->windows.count; i++)
        if (self->windows.items[i]->card[CARD_ADDRESS] == address) return self->windows.items[i];
    return NULL;
}

/* In an elastic job a key may not unpack because its owner has just died. Gets through that view then ask the owner. */
static net_view *open_view(net_transport *transport, uint32_t peer, const uint64_t *card) {
    ucx_transport *self = (ucx_transport *)transport;
    ucx_route route = self->route(self, peer);
    ucp_rkey_h key = NULL;
    ucs_status_t status =
        route.endpoint ? ucp_ep_rkey_unpack(route.endpoint, card + CARD_KEY, &key) : UCS_ERR_UNREACHABLE;
    if (!transport->link_calls && ucx_checked(status, "open a peer's window", &transport->error)) return NULL;
    if (status != UCS_OK) key = NULL;
    void *words;
    if (!key || ucp_rkey_ptr(key, card[CARD_ADDRESS], &words) != UCS_OK) words = NULL;
    ucx_view *view = base_alloc(1, sizeof *view);
    *view = (ucx_view){
        {.words = words, .address = card[CARD_ADDRESS], .needs_owner = !words && (route.needs_owner || !key)},
        route.endpoint,
        key};
    BASE_PUSH(self->views, &view->base);
    return &view->base;
}

static void shut_view(net_transport *transport, net_view *view) {
    ucx_transport *self = (ucx_transport *)transport;
    size_t place = 0;
    while (self->views.items[place] != view) place++;
    self->views.items[place] = self->views.items[--self->views.count];
    if (((ucx_view *)view)->key) ucp_rkey_destroy(((ucx_view *)view)->key);
    free(view);
}

static void finish(net_transport *transport, ucs_status_t status, net_get *get) {
    ucx_transport *self = (ucx_transport *)transport;
    self->gets--;
    self->has_news = true;
    if (!transport->link_calls) ucx_checked(status, "read from a peer", &transport->error);
    if (status == UCS_OK)
        net_get_finish(get);
    else
        net_get_fail(get);
}

static void on_got(void *request, ucs_status_t status, void *transport) {
    finish(transport, status, ((ucx_request *)request)->get);
    ucp_request_free(request);
}

static void start_get(net_transport *transport, net_view *view, size_t offset, net_get *get) {
    if (view->words) { /* UCX may emulate a get even on shared memory */
        memcpy(get->words, view->words + offset, get->count * sizeof *get->words);
        net_get_finish(get);
        return;
    }
    const ucx_view *from = (ucx_view *)view;
    ucp_request_param_t how = {
        .op_attr_mask = UCP_OP_ATTR_FIELD_CALLBACK | UCP_OP_ATTR_FIELD_USER_DATA,
        .cb.send = on_got,
        .user_data = transport,
    };
    ((ucx_transport *)transport)->gets++;
    ucs_status_ptr_t request = ucp_get_nbx(from->endpoint, get->words, get->count * sizeof(uint64_t),
                                           view->address + offset * sizeof(uint64_t), from->key, &how);
    if (UCS_PTR_IS_PTR(request))
        ((ucx_request *)request)->get = get;
    else
        finish(transport, UCS_PTR_STATUS(request), get);
}

const net_window_calls net_ucx_windows = {map, unmap, open_view, shut_view, start_get, find};
