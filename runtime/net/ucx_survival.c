#include "net/ucx_survival.h"

#include <stdio.h>
#include <string.h>

#include <ucs/debug/log_def.h>

#include "net/ucx_inspect.h"

typedef struct {
    const char *variable, *key, *value; /* gives way to the user's own variable */
} setting;

static const setting settings[] = {
    {"UCX_MM_ERROR_HANDLING", "MM_ERROR_HANDLING", "y"},       /* or the mode PEER rules out shared memory */
    {"UCX_KEEPALIVE_INTERVAL", "KEEPALIVE_INTERVAL", "2s"},    /* how soon RDMA notices a death */
    {"UCX_RESOLVE_REMOTE_EP_ID", "RESOLVE_REMOTE_EP_ID", "n"}, /* no handshake before the greeting; see ucx_link.h */
    /* Or connecting waits for a host that is cut off, and aborts if the peer dies meanwhile. 1.13 takes no pattern. */
    {"UCX_TCP_CONN_NB", "CONN_NB", "y"},
    {"UCX_TCP_CONN_NB", "*CONN_NB", "y"},
};
static const setting no_zero_copy = {"UCX_ZCOPY_THRESH", "ZCOPY_THRESH", "inf"};

static remo_status apply(ucp_config_t *config, setting wanted, base_error *error) {
    if (getenv(wanted.variable)) return REMO_OK;
    return ucx_checked(ucp_config_modify(config, wanted.key, wanted.value), "be set up", error);
}

/* UCX warns of the settings for a transport that UCX_TLS has left out. */
static ucs_log_func_rc_t drop_unused_setting(const char *file, unsigned line, const char *function,
                                             ucs_log_level_t level, const ucs_log_component_config_t *component,
                                             const char *format, va_list arguments) {
    (void)file, (void)line, (void)function, (void)level, (void)component, (void)arguments;
    return strstr(format, "invalid configuration") ? UCS_LOG_FUNC_RC_STOP : UCS_LOG_FUNC_RC_CONTINUE;
}

remo_status net_ucx_start_surviving(ucx_transport *self, ucx_handlers handlers, base_error *error) {
    ucp_config_t *config;
    if (ucx_checked(ucp_config_read(NULL, NULL, &config), "read its settings", error)) return error->status;
    remo_status status = net_ucx_has_early_protocols() ? apply(config, no_zero_copy, error) : REMO_OK;
    for (size_t i = 0; i < BASE_COUNT(settings) && !status; i++) status = apply(config, settings[i], error);
    ucs_log_push_handler(drop_unused_setting);
    if (!status) status = net_ucx_start(self, config, handlers, error);
    ucs_log_pop_handler();
    ucp_config_release(config);
    return status;
}
