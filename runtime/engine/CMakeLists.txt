add_library(remo_engine STATIC
    cells.c collector.c column.c condition.c cut.c ending.c engine.c feeds.c flow.c host.c image.c inbox.c ingest.c
    lookup.c naming.c fan.c hearing.c pace.c program.c queue.c reader.c reference.c repair.c report.c requirements.c rewire.c roster.c router.c
    scout.c sequencer.c stream.c support_ordered.c support_set.c verify.c vertices.c watch.c)
target_link_libraries(remo_engine PUBLIC remo_net remo_graph remo_io)
