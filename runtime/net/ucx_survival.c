#include "net/ucx_survival.h"

#include <stdio.h>
#include <string.h>

#include <ucs/debug/log_def.h>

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

/* Before they became the default, the new protocols might emulate a get on any network, and leaked when a zero-copy
 * send was cancelled. */
static bool has_early_protocols(void) {
    unsigned major, minor, release;
    ucp_get_version(&major, &minor, &release);
    return major == 1 && minor < 16 && getenv("UCX_PROTO_ENABLE");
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
    remo_status status = has_early_protocols() ? apply(config, no_zero_copy, error) : REMO_OK;
    for (size_t i = 0; i < BASE_COUNT(settings) && !status; i++) status = apply(config, settings[i], error);
    ucs_log_push_handler(drop_unused_setting);
    if (!status) status = net_ucx_start(self, config, handlers, error);
    ucs_log_pop_handler();
    ucp_config_release(config);
    return status;
}

/* UCX has no query for it, but lists a lane for atomics only where the network itself reaches into memory. */
bool net_ucx_is_one_sided(ucp_ep_h endpoint) {
    if (has_early_protocols()) return false;
    char *description = NULL;
    size_t length;
    FILE *stream = open_memstream(&description, &length);
    if (!stream) return false;
    ucp_ep_print_info(endpoint, stream);
    bool one_sided = fclose(stream) == 0 && strstr(description, " amo#");
    free(description);
    return one_sided;
}
