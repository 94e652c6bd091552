#include "net/sleep.h"
#include "net/ucx_inspect.h"

enum { BUSY_NAP_NANOSECONDS = 50000, GET_NAP_NANOSECONDS = 200000 };

static remo_status handle(ucx_transport *self, unsigned id, ucp_am_recv_callback_t callback, base_error *error) {
    ucp_am_handler_param_t handler = {
        .field_mask = UCP_AM_HANDLER_PARAM_FIELD_ID | UCP_AM_HANDLER_PARAM_FIELD_CB | UCP_AM_HANDLER_PARAM_FIELD_ARG,
        .id = id,
        .cb = callback,
        .arg = self,
    };
    return ucx_checked(ucp_worker_set_am_recv_handler(self->worker, &handler), "set a handler", error);
}

static net_path path_to(net_transport *transport, uint32_t peer) {
    ucx_transport *self = (ucx_transport *)transport;
    ucp_ep_h endpoint = self->route(self, peer).endpoint;
    return endpoint ? net_ucx_path(endpoint) : (net_path){0};
}

remo_status net_ucx_start(ucx_transport *self, const ucp_config_t *config, ucx_handlers handlers, base_error *error) {
    ucp_params_t wanted = {
        .field_mask = UCP_PARAM_FIELD_FEATURES | UCP_PARAM_FIELD_REQUEST_SIZE | UCP_PARAM_FIELD_ESTIMATED_NUM_EPS,
        .features = UCP_FEATURE_AM | UCP_FEATURE_RMA | UCP_FEATURE_AMO64 | UCP_FEATURE_WAKEUP,
        .request_size = sizeof(ucx_request),
        .estimated_num_eps = BASE_MAX(self->base.ranks, 2),
    };
    ucp_worker_params_t worker = {.field_mask = UCP_WORKER_PARAM_FIELD_THREAD_MODE,
                                  .thread_mode = UCS_THREAD_MODE_SINGLE};
    if (ucx_checked(ucp_init(&wanted, config, &self->context), "start (see UCX_TLS and UCX_NET_DEVICES)", error))
        return error->status;
    if (ucx_checked(ucp_worker_create(self->context, &worker, &self->worker), "create a worker", error) ||
        ucx_checked(ucp_worker_get_efd(self->worker, &self->wake_descriptor), "prepare for sleeping", error) ||
        handle(self, UCX_BATCH_MESSAGE, handlers.on_batch, error) ||
        handle(self, UCX_GREETING_MESSAGE, handlers.on_greeting, error)) {
        net_ucx_stop(self);
        return error->status;
    }
    self->base.windows = &net_ucx_windows;
    self->base.pins_windows = net_ucx_kinds(self->context) & UCX_RDMA;
    self->base.path = path_to;
    return REMO_OK;
}

void net_ucx_stop(ucx_transport *self) {
    if (self->worker) ucp_worker_destroy(self->worker);
    while (self->windows.count) net_ucx_windows.unmap(&self->base, self->windows.items[0]);
    ucp_cleanup(self->context);
    free(self->windows.items);
    free(self->views.items);
    self->worker = NULL;
}

bool net_ucx_progress(net_transport *transport) {
    enum { MOST_ROUNDS = 16 }; /* shared memory yields one message a round */
    int rounds = 0;
    while (rounds < MOST_ROUNDS && ucp_worker_progress(((ucx_transport *)transport)->worker)) rounds++;
    return rounds > 0;
}

void net_ucx_sleep(net_transport *transport, const int *descriptors, size_t count, uint64_t nanoseconds) {
    ucx_transport *self = (ucx_transport *)transport;
    if (ucp_worker_progress(self->worker)) return;
    /* A get that the hardware completes need not wake its rank. One that needs the target's help wakes the target. */
    if (self->gets) nanoseconds = BASE_MIN(nanoseconds, GET_NAP_NANOSECONDS);
    if (ucp_worker_arm(self->worker) == UCS_OK)
        net_sleep_on(self->wake_descriptor, descriptors, count, nanoseconds);
    else if (!ucp_worker_progress(self->worker)) /* arming fails for as long as a send waits for room */
        net_sleep_on(-1, descriptors, count, BASE_MIN(nanoseconds, BUSY_NAP_NANOSECONDS));
}
