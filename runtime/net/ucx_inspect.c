#include "net/ucx_inspect.h"

#include <stdio.h>
#include <string.h>

bool net_ucx_is_before(unsigned major, unsigned minor) {
    unsigned own_major, own_minor, release;
    ucp_get_version(&own_major, &own_minor, &release);
    return own_major != major ? own_major < major : own_minor < minor;
}

bool net_ucx_has_early_protocols(void) { return net_ucx_is_before(1, 16) && getenv("UCX_PROTO_ENABLE"); }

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

/* Of the endpoint if there is one, or else of the context. NULL if memory is short. */
static char *description_of(ucp_context_h context, ucp_ep_h endpoint) {
    char *text = NULL;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) return NULL;
    if (endpoint)
        ucp_ep_print_info(endpoint, stream);
    else
        ucp_context_print_info(context, stream);
    fclose(stream);
    return text;
}

/* From lines such as "#  resource 1  :  md 1  dev 1  flags -- rc_verbs/mlx5_0:1". */
unsigned net_ucx_kinds(ucp_context_h context) {
    char *text = description_of(context, NULL), *rest = text, transport[32];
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

/* From lines such as "#  lane[0]:  1:rc_verbs/mlx5_0:1.0 md[1] -> md[1]/ib/sysdev[0] rma_bw#0 am am_bw#0". TCP lists
 * the same roles and only emulates them, so the transport decides. */
net_path net_ucx_path(ucp_ep_h endpoint) {
    char *text = description_of(NULL, endpoint), *rest = text, transport[32];
    net_path path = {0};
    for (const char *line; (line = strsep(&rest, "\n"));) {
        if (sscanf(line, "# lane[%*[0-9]]: %*[0-9]:%31[^/]", transport) != 1) continue;
        if (has_role(line, " am")) snprintf(path.transport, sizeof path.transport, "%s", transport);
        unsigned kind = kind_of(transport);
        path.one_sided_reads |=
            kind == UCX_SHARED_MEMORY || (kind == UCX_RELIABLE_RDMA && !net_ucx_has_early_protocols());
    }
    free(text);
    return path;
}
