#include "net/ucx_context.h"

#include "net/pinning.h"
#include "net/ucx_inspect.h"

typedef struct {
    const char *variable, *value;
    ucx_job job;             /* the first kind of job that needs it; the later kinds do too */
    unsigned kinds;          /* of transport that need it; 0 for any */
    unsigned before_version; /* 0 for any */
} setting;

static const setting settings[] = {
    /* Or the error-handling mode PEER rules out shared memory. */
    {"UCX_MM_ERROR_HANDLING", "y", UCX_JOB_ACROSS_HOSTS, UCX_SHARED_MEMORY, 0},
    /* Or gets are emulated in that mode. */
    {"UCX_PROTO_ENABLE", "n", UCX_JOB_ACROSS_HOSTS, UCX_RELIABLE_RDMA, UCX_VERSION_WITH_PEER_MODE_GETS},
    /* UCX's keepalive runs over datagrams, where it takes a paused peer for dead. Remo sends its own probes. */
    {"UCX_KEEPALIVE_INTERVAL", "inf", UCX_JOB_ACROSS_HOSTS, 0, 0},
    /* A dead peer shows in about 4 s; a paused peer's adapter still answers. To Soft-RoCE, UCX's 7 means for ever. */
    {"UCX_RC_TIMEOUT", "500ms", UCX_JOB_ACROSS_HOSTS, UCX_RELIABLE_RDMA, 0},
    {"UCX_RC_RETRY_COUNT", "6", UCX_JOB_ACROSS_HOSTS, UCX_RELIABLE_RDMA, 0},
    /* A week: how long a peer may be silent is for the heartbeat to say. */
    {"UCX_UD_TIMEOUT", "10080m", UCX_JOB_ELASTIC, UCX_DATAGRAM_RDMA, 0},
    /* No handshake before the greeting; see ucx_link.h. */
    {"UCX_RESOLVE_REMOTE_EP_ID", "n", UCX_JOB_ELASTIC, 0, 0},
    /* Or connecting waits for a host that is cut off, and aborts if the peer dies meanwhile. */
    {"UCX_TCP_CONN_NB", "y", UCX_JOB_ELASTIC, UCX_TCP, 0},
};
/* The early protocols leak when a zero-copy send is cancelled. */
static const setting no_zero_copy = {"UCX_ZCOPY_THRESH", "inf", UCX_JOB_ELASTIC, 0, 0};

static bool is_needed(const setting *wanted, ucx_job job, unsigned kinds) {
    return job >= wanted->job && (!wanted->kinds || wanted->kinds & kinds) &&
           (!wanted->before_version || net_ucx_version() < wanted->before_version) && !getenv(wanted->variable);
}

/* Before 1.17, TCP's keys go without their prefix. */
static const char *key_of(const char *variable) {
    bool drops_prefix = net_ucx_version() < UCX_VERSION(1, 17, 0) && strstr(variable, "UCX_TCP_") == variable;
    return variable + strlen(drops_prefix ? "UCX_TCP_" : "UCX_");
}

static remo_status apply(ucp_config_t *config, const setting *wanted, ucx_job job, unsigned kinds, base_error *error) {
    if (!is_needed(wanted, job, kinds)) return REMO_OK;
    ucs_status_t status = ucp_config_modify(config, key_of(wanted->variable), wanted->value);
    if (status == UCS_OK) return REMO_OK;
    return base_fail(error, REMO_FAILED, "UCX does not take %s=%s: %s", wanted->variable, wanted->value,
                     ucs_status_string(status));
}

static remo_status init(ucx_transport *self, ucx_job job, base_error *error) {
    ucp_params_t wanted = {
        .field_mask = UCP_PARAM_FIELD_FEATURES | UCP_PARAM_FIELD_REQUEST_SIZE | UCP_PARAM_FIELD_ESTIMATED_NUM_EPS,
        .features = UCP_FEATURE_AM | UCP_FEATURE_RMA | UCP_FEATURE_WAKEUP,
        .request_size = sizeof(ucx_request),
        .estimated_num_eps = BASE_MAX(self->base.ranks, 2),
    };
    ucp_config_t *config;
    if (ucx_checked(ucp_config_read(NULL, NULL, &config), "read its settings", error)) return error->status;
    remo_status status = REMO_OK;
    for (size_t i = 0; i < BASE_COUNT(settings) && !status; i++)
        status = apply(config, &settings[i], job, self->kinds, error);
    self->protocols = net_ucx_protocols(config);
    if (!status && self->protocols == UCX_EARLY_PROTOCOLS) status = apply(config, &no_zero_copy, job, 0, error);
    if (!status)
        status =
            ucx_checked(ucp_init(&wanted, config, &self->context), "start (see UCX_TLS and UCX_NET_DEVICES)", error);
    ucp_config_release(config);
    return status;
}

/* UCX warns of, or refuses, a setting for a transport that is not in use. A first start finds out which are. */
remo_status net_ucx_open_context(ucx_transport *self, ucx_job job, base_error *error) {
    if (init(self, UCX_JOB_ON_ONE_HOST, error)) return error->status;
    self->kinds = net_ucx_kinds(self->context);
    remo_status status = self->kinds & UCX_RDMA ? net_pinning_check(error) : REMO_OK;
    if (!status && job == UCX_JOB_ON_ONE_HOST) return REMO_OK;
    ucp_cleanup(self->context);
    return status ? status : init(self, job, error);
}
