add_library(remo_baseline STATIC answer.c exposure.c graph.c log.c pagerank.c solve.c window.c)
target_include_directories(remo_baseline PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(remo_baseline PUBLIC remo_base remo_io)
