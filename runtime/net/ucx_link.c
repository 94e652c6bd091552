#include "net/ucx_link.h"

#include "net/ucx_inspect.h"

static void mark_broken(ucx_link *link) { net_link_break(&link->all->transport->base, &link->base); }

static void on_failure(void *link, ucp_ep_h endpoint, ucs_status_t status) {
    (void)endpoint, (void)status;
    mark_broken(link);
}

static void free_if_unused(ucx_link *link) {
    if (link->route.endpoint || link->base.unsent || link->connecting) return;
    link->all->count--;
    free(link);
}

static void finish_send(ucx_link *link, net_message *message) {
    ucx_transport *transport = link->all->transport;
    transport->has_news |= message->header.lane < NET_LANES;
    transport->base.unsent -= !link->base.detached;
    link->base.unsent--;
    net_message_free(message);
}

static void on_sent(void *request, ucs_status_t status, void *link) {
    if (status != UCS_OK) mark_broken(link);
    finish_send(link, ((ucx_request *)request)->message);
    ucp_request_free(request);
    free_if_unused(link);
}

/* The header of every active message is its sender's identity. */
static ucs_status_ptr_t post(ucx_link *link, unsigned id, const void *bytes, size_t length, ucp_request_param_t how) {
    if (link->base.broken || !link->route.endpoint) return NULL;
    const uint64_t *identity = &link->all->transport->base.identity;
    how.op_attr_mask |= UCP_OP_ATTR_FIELD_FLAGS;
    how.flags = UCP_AM_SEND_FLAG_EAGER;
    ucs_status_ptr_t request =
        ucp_am_send_nbx(link->route.endpoint, id, identity, sizeof *identity, bytes, length, &how);
    if (UCS_PTR_IS_ERR(request)) mark_broken(link);
    return request;
}

static void transmit(ucx_link *link, net_message *message) {
    ucp_request_param_t how = {.op_attr_mask = UCP_OP_ATTR_FIELD_CALLBACK | UCP_OP_ATTR_FIELD_USER_DATA,
                               .cb.send = on_sent,
                               .user_data = link};
    ucs_status_ptr_t request = post(link, UCX_BATCH_MESSAGE, &message->header, net_message_wire_bytes(message), how);
    if (UCS_PTR_IS_PTR(request))
        ((ucx_request *)request)->message = message;
    else
        finish_send(link, message);
}

void net_ucx_link_send(ucx_link *link, net_message *message) {
    link->all->transport->base.unsent++;
    link->base.unsent++;
    if (link->greeted)
        transmit(link, message);
    else
        net_queue_push(&link->waiting, message);
}

/* It is short enough to need no handshake. */
static void post_empty(ucx_link *link, unsigned id) {
    ucs_status_ptr_t request = post(link, id, NULL, 0, (ucp_request_param_t){0});
    if (UCS_PTR_IS_PTR(request)) ucp_request_free(request);
}

static void greet(ucx_link *link, ucs_status_t connection) {
    if (connection != UCS_OK) mark_broken(link);
    post_empty(link, UCX_GREETING_MESSAGE);
}

static void on_connected(void *request, ucs_status_t status, void *link) {
    ((ucx_link *)link)->connecting = false;
    greet(link, status);
    ucp_request_free(request);
    free_if_unused(link);
}

ucx_link *net_ucx_link_open(ucx_links *all, base_text address) {
    ucx_link *link = base_alloc(1, sizeof *link);
    link->all = all;
    net_process process;
    memcpy(&process, address.bytes, sizeof process);
    ucp_ep_params_t wanted = {
        .field_mask =
            UCP_EP_PARAM_FIELD_REMOTE_ADDRESS | UCP_EP_PARAM_FIELD_ERR_HANDLING_MODE | UCP_EP_PARAM_FIELD_ERR_HANDLER,
        .address = (const void *)(address.bytes + sizeof process),
        .err_mode = UCP_ERR_HANDLING_MODE_PEER,
        .err_handler = {on_failure, link},
    };
    if (!net_process_watch_add(&all->processes, process, link, &link->watch) ||
        ucp_ep_create(all->transport->worker, &wanted, &link->route.endpoint) != UCS_OK) {
        net_process_watch_remove(&all->processes, link->watch);
        free(link);
        return NULL;
    }
    link->route.in_peer_mode = true;
    /* Where UCX emulates a get, a death in the middle of it can abort the other side. */
    link->route.needs_owner = !net_ucx_path(all->transport, link->route).one_sided_reads;
    all->count++;
    all->may_match = true;
    BASE_PUSH(all->ungreeted, link);

    ucp_request_param_t how = {.op_attr_mask = UCP_OP_ATTR_FIELD_CALLBACK | UCP_OP_ATTR_FIELD_USER_DATA,
                               .cb.send = on_connected,
                               .user_data = link};
    ucs_status_ptr_t flush = ucp_ep_flush_nbx(link->route.endpoint, &how);
    link->connecting = UCS_PTR_IS_PTR(flush);
    if (!link->connecting) greet(link, UCS_PTR_STATUS(flush));
    return link;
}

static void stop_waiting(ucx_link *link) {
    ucx_links *all = link->all;
    size_t place = 0;
    while (all->ungreeted.items[place] != link) place++;
    all->ungreeted.items[place] = all->ungreeted.items[--all->ungreeted.count];
    link->greeted = true;
    for (net_message *message; (message = net_queue_pop(&link->waiting));) transmit(link, message);
}

void net_ucx_link_close(ucx_link *link) {
    link->base.broken = true;
    net_process_watch_remove(&link->all->processes, link->watch);
    if (!link->greeted) stop_waiting(link);
    const ucp_request_param_t by_force = {.op_attr_mask = UCP_OP_ATTR_FIELD_FLAGS, .flags = UCP_EP_CLOSE_FLAG_FORCE};
    ucs_status_ptr_t request = ucp_ep_close_nbx(link->route.endpoint, &by_force);
    if (UCS_PTR_IS_PTR(request)) ucp_request_free(request);
    link->route.endpoint = NULL;
    free_if_unused(link);
}

static void probe(ucx_link *link) {
    if (link && link->watch < 0 && link->greeted && !link->base.unsent && !link->base.send_shut)
        post_empty(link, UCX_PROBE_MESSAGE);
}

/* It is enough that rank 0 hears of every death, and every rank of rank 0's. */
void net_ucx_links_check(ucx_links *all) {
    for (ucx_link *link; (link = net_process_watch_next_ended(&all->processes));) mark_broken(link);
    const net_transport *transport = &all->transport->base;
    if (!(all->transport->kinds & UCX_RDMA) || !transport->net || !transport->links ||
        !net_ucx_probe_is_due(all->transport))
        return;
    uint32_t seats = transport->rank == 0 ? transport->net->seats : 1;
    for (uint32_t seat = 0; seat < seats; seat++) probe((ucx_link *)transport->links[seat]);
}

void net_ucx_links_note_greeting(ucx_links *all, uint64_t identity) {
    BASE_PUSH(all->greeters, identity);
    all->may_match = true;
}

static bool take_greeting(ucx_links *all, uint64_t identity) {
    for (size_t i = 0; i < all->greeters.count; i++) {
        if (all->greeters.items[i] != identity) continue;
        all->greeters.items[i] = all->greeters.items[--all->greeters.count];
        return true;
    }
    return false;
}

bool net_ucx_links_match(ucx_links *all) {
    if (!all->may_match) return false;
    all->may_match = false;
    for (size_t i = all->ungreeted.count; i--;)
        if (take_greeting(all, all->ungreeted.items[i]->base.identity)) stop_waiting(all->ungreeted.items[i]);
    return true;
}
