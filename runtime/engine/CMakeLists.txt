pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

add_library(remo_engine STATIC
    aggregates.c catch_up.c cells.c collector.c column.c condition.c cut.c desk.c ending.c engine.c fan.c feeds.c flow.c
    hearing.c host.c image.c inbox.c indexing.c ingest.c inputs.c items.c layout.c lead.c lineup.c lookup.c naming.c
    pace.c partial.c program.c queue.c reader.c refill.c repair.c report.c requirements.c resume.c rewire.c roster.c
    router.c router_timed.c scout.c sequencer.c solvers.c spill.c stats.c stream.c support_ordered.c support_ranking.c
    support_set.c vertices.c watch.c watch_setup.c)
target_link_libraries(remo_engine PUBLIC remo_net remo_graph remo_io PRIVATE PkgConfig::JANSSON)
# Each part uses the core, and only the parts named before it.
foreach(part time verify sums tasks state live reshape)
    add_subdirectory(${part})
endforeach()
