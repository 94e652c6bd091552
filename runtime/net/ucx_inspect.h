/* What UCX has chosen. Its oldest supported release has no query for this, so it is read from what UCX prints. */
#ifndef NET_UCX_INSPECT_H
#define NET_UCX_INSPECT_H

#include "net/ucx_state.h"

#define UCX_VERSION(major, minor, release) (10000U * (major) + 100U * (minor) + (release))
/* Before it, the new protocols emulate every get on an endpoint in the error-handling mode PEER. */
#define UCX_VERSION_WITH_PEER_MODE_GETS UCX_VERSION(1, 19, 0)

/* Of the library in use, which need not be that of the headers. */
unsigned net_ucx_version(void);
ucx_protocols net_ucx_protocols(const ucp_config_t *config);
/* The kinds of transport that UCX_TLS and this host leave it, as a mask. */
unsigned net_ucx_kinds(ucp_context_h context);
net_path net_ucx_path(const ucx_transport *self, ucx_route route);

#endif
