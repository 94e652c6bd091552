add_library(remo_base STATIC bytes.c error.c memory.c spelling.c)
target_include_directories(remo_base PUBLIC ${PROJECT_SOURCE_DIR}/runtime ${PROJECT_SOURCE_DIR}/runtime/include)
target_link_libraries(remo_base PUBLIC m)
