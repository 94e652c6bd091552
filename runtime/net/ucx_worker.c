#include "base/clock.h"
#include "net/sleep.h"
#include "net/tuning.h"
#include "net/ucx_context.h"
#include "net/ucx_inspect.h"

enum { BUSY_NAP_NANOSECONDS = 50000, GET_NAP_NANOSECONDS = 200000 };
enum { STEPS_PER_CLOCK = 64, CHECK_NANOSECONDS = 10000000 };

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
    ucx_route route = self->route(self, peer);
    return route.endpoint ? net_ucx_path(self, route) : (net_path){0};
}

static ucs_status_t on_probe(void *transport, const void *header, size_t header_length, void *data, size_t length,
                             const ucp_am_recv_param_t *details) {
    (void)transport, (void)header, (void)header_length, (void)data, (void)length, (void)details;
    return UCS_OK;
}

remo_status net_ucx_start(ucx_transport *self, ucx_job job, ucx_handlers handlers, base_error *error) {
    ucp_worker_params_t worker = {.field_mask = UCP_WORKER_PARAM_FIELD_THREAD_MODE,
                                  .thread_mode = UCS_THREAD_MODE_SINGLE};
    if (net_ucx_open_context(self, job, error)) return error->status;
    self->base.pins_windows = self->kinds & UCX_RDMA;
    if (ucx_checked(ucp_worker_create(self->context, &worker, &self->worker), "create a worker", error) ||
        ucx_checked(ucp_worker_get_efd(self->worker, &self->wake_descriptor), "prepare for sleeping", error) ||
        handle(self, UCX_BATCH_MESSAGE, handlers.on_batch, error) ||
        handle(self, UCX_GREETING_MESSAGE, handlers.on_greeting, error) ||
        handle(self, UCX_PROBE_MESSAGE, on_probe, error)) {
        net_ucx_stop(self);
        return error->status;
    }
    self->base.windows = &net_ucx_windows;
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

remo_status net_ucx_add_address(ucx_transport *self, base_bytes *address, base_error *error) {
    ucp_address_t *packed;
    size_t length;
    if (ucx_checked(ucp_worker_get_address(self->worker, &packed, &length), "name this rank", error))
        return error->status;
    base_bytes_add(address, packed, length);
    ucp_worker_release_address(self->worker, packed);
    return REMO_OK;
}

bool net_ucx_progress(net_transport *transport) {
    enum { MOST_ROUNDS = 16 }; /* shared memory yields one message a round */
    ucp_worker_h worker = ((ucx_transport *)transport)->worker;
    int rounds = 0;
    while (worker && rounds < MOST_ROUNDS && ucp_worker_progress(worker)) rounds++;
    return rounds > 0;
}

bool net_ucx_check_is_due(ucx_transport *self) {
    if (self->steps_to_check--) return false;
    self->steps_to_check = STEPS_PER_CLOCK;
    uint64_t now = base_nanoseconds();
    if (now < self->next_check) return false;
    self->next_check = now + CHECK_NANOSECONDS;
    return true;
}

bool net_ucx_probe_is_due(ucx_transport *self) {
    uint64_t now = base_nanoseconds();
    if (now < self->next_probe) return false;
    self->next_probe = now + NET_PROBE_SECONDS * UINT64_C(1000000000);
    return true;
}

void net_ucx_sleep(net_transport *transport, const int *descriptors, size_t count, uint64_t nanoseconds) {
    ucx_transport *self = (ucx_transport *)transport;
    self->next_check = self->steps_to_check = 0;
    if (ucp_worker_progress(self->worker)) return;
    /* A get that the hardware completes need not wake its rank. One that needs the target's help wakes the target. */
    if (self->gets) nanoseconds = BASE_MIN(nanoseconds, GET_NAP_NANOSECONDS);
    if (ucp_worker_arm(self->worker) == UCS_OK)
        net_sleep_on(self->wake_descriptor, descriptors, count, nanoseconds);
    else if (!ucp_worker_progress(self->worker)) /* arming fails for as long as a send waits for room */
        net_sleep_on(-1, descriptors, count, BASE_MIN(nanoseconds, BUSY_NAP_NANOSECONDS));
}
