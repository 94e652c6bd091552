add_library(remo_graph STATIC arena.c bulk.c graph.c map.c names.c packing.c parallel.c placement.c sketch.c)
target_link_libraries(remo_graph PUBLIC remo_base)
