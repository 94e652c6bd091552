#include "net/ucx_survival.h"

#include <stdio.h>
#include <string.h>

#include <ucs/debug/log_def.h>

/* Each gives way to the user's own variable. */
static const struct {
    const char *variable, *key, *value;
} settings[] = {
    {"UCX_MM_ERROR_HANDLING", "MM_ERROR_HANDLING", "y"},       /* or the mode PEER rules out shared memory */
    {"UCX_KEEPALIVE_INTERVAL", "KEEPALIVE_INTERVAL", "500ms"}, /* nothing else notices a death on shared memory */
    {"UCX_TCP_CONN_NB", "*CONN_NB", "y"},                      /* or connecting waits for a host that is cut off */
    {"UCX_RESOLVE_REMOTE_EP_ID", "RESOLVE_REMOTE_EP_ID", "n"}, /* no handshake before the greeting; see ucx_link.h */
};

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
    remo_status status = REMO_OK;
    for (size_t i = 0; i < BASE_COUNT(settings) && !status; i++)
        if (!getenv(settings[i].variable))
            status = ucx_checked(ucp_config_modify(config, settings[i].key, settings[i].value), "be set up", error);
    ucs_log_push_handler(drop_unused_setting);
    if (!status) status = net_ucx_start(self, config, handlers, error);
    ucs_log_pop_handler();
    ucp_config_release(config);
    return status;
}

/* Before they became the default, the new protocols might emulate a get on any network. */
static bool has_early_protocols(void) {
    unsigned major, minor, release;
    ucp_get_version(&major, &minor, &release);
    return major == 1 && minor < 16 && getenv("UCX_PROTO_ENABLE");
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
