#include "net/ucx_inspect.h"

#include <stdio.h>
#include <string.h>

unsigned net_ucx_version(void) {
    unsigned major, minor, release;
    ucp_get_version(&major, &minor, &release);
    return UCX_VERSION(major, minor, release);
}

static unsigned kind_of(const char *transport) {
    static const struct {
        const char *prefix;
        ucx_kind kind;
    } kinds[] = {
        {"sysv", UCX_SHARED_MEMORY}, {"posix", UCX_SHARED_MEMORY}, {"xpmem", UCX_SHARED_MEMORY}, {"tcp", UCX_TCP},
        {"rc_", UCX_RELIABLE_RDMA},  {"dc_", UCX_RELIABLE_RDMA},   {"ud_", UCX_DATAGRAM_RDMA}};
    for (size_t i = 0; i < BASE_COUNT(kinds); i++)
        if (strncmp(transport, kinds[i].prefix, strlen(kinds[i].prefix)) == 0) return kinds[i].kind;
    return 0;
}

/* Of whichever is not NULL. NULL if memory is short. */
static char *description_of(const ucp_config_t *config, ucp_context_h context, ucp_ep_h endpoint) {
    char *text = NULL;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) return NULL;
    if (config) ucp_config_print(config, stream, "", UCS_CONFIG_PRINT_CONFIG);
    if (context) ucp_context_print_info(context, stream);
    if (endpoint) ucp_ep_print_info(endpoint, stream);
    fclose(stream);
    return text;
}

ucx_protocols net_ucx_protocols(const ucp_config_t *config) {
    char *text = description_of(config, NULL, NULL);
    bool are_old = text && strstr(text, "UCX_PROTO_ENABLE=n");
    free(text);
    if (are_old) return UCX_OLD_PROTOCOLS;
    return net_ucx_version() < UCX_VERSION(1, 16, 0) ? UCX_EARLY_PROTOCOLS : UCX_NEW_PROTOCOLS;
}

/* From lines such as "#  resource 1  :  md 1  dev 1  flags -- rc_verbs/mlx5_0:1". */
unsigned net_ucx_kinds(ucp_context_h context) {
    char *text = description_of(NULL, context, NULL), *rest = text, transport[32];
    unsigned kinds = 0;
    for (const char *line; (line = strsep(&rest, "\n"));)
        if (sscanf(line, "# resource %*s : md %*s dev %*s flags %*s %31[^/]", transport) == 1)
            kinds |= kind_of(transport);
    free(text);
    return kinds;
}

static bool has_role(const char *line, const char *role) {
    for (const char *found = line; (found = strstr(found, role));)
        if (strchr(" #", *(found += strlen(role)))) return true;
    return false;
}

/* TCP lists the same roles as RDMA and only emulates them. The new protocols get through no lane but one for bandwidth,
 * and the early ones may emulate a get on any. */
static bool reads_by_itself(unsigned kind, const char *line, ucx_protocols protocols, bool in_peer_mode) {
    if (kind != UCX_RELIABLE_RDMA) return kind == UCX_SHARED_MEMORY;
    if (protocols != UCX_NEW_PROTOCOLS) return protocols == UCX_OLD_PROTOCOLS;
    return has_role(line, " rma_bw") && (!in_peer_mode || net_ucx_version() >= UCX_VERSION_WITH_PEER_MODE_GETS);
}

/* From lines such as "#  lane[0]:  1:rc_verbs/mlx5_0:1.0 md[1] -> md[1]/ib/sysdev[0] rma_bw#0 am am_bw#0". */
net_path net_ucx_path(const ucx_transport *self, ucx_route route) {
    char *text = description_of(NULL, NULL, route.endpoint), *rest = text, transport[32];
    net_path path = {0};
    for (const char *line; (line = strsep(&rest, "\n"));) {
        if (sscanf(line, "# lane[%*[0-9]]: %*[0-9]:%31[^/]", transport) != 1) continue;
        if (has_role(line, " am")) snprintf(path.transport, sizeof path.transport, "%s", transport);
        path.one_sided_reads |= reads_by_itself(kind_of(transport), line, self->protocols, route.in_peer_mode);
    }
    free(text);
    return path;
}
