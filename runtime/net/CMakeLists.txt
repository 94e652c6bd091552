pkg_check_modules(UCX REQUIRED IMPORTED_TARGET ucx)
pkg_check_modules(PMIX REQUIRED IMPORTED_TARGET pmix)
pkg_check_modules(HWLOC REQUIRED IMPORTED_TARGET hwloc)

add_library(remo_net STATIC agree.c card.c heartbeat.c host.c launcher.c message.c net.c outbox.c path.c peers.c
    pinning.c process_watch.c quiet.c served_get.c start.c ucx_context.c ucx_credit.c ucx_elastic.c ucx_fixed.c
    ucx_inspect.c ucx_link.c ucx_window.c ucx_worker.c window.c)
target_link_libraries(remo_net PUBLIC remo_base PRIVATE PkgConfig::UCX PkgConfig::PMIX PkgConfig::HWLOC)
