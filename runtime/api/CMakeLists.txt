add_library(libremo SHARED feed.c job.c read.c)
target_link_libraries(libremo PRIVATE remo_cli)
# The standard algorithms come from a static library, and are no part of the interface.
target_link_options(libremo PRIVATE -Wl,--exclude-libs,ALL)
target_include_directories(libremo INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/runtime/include>)
set_target_properties(libremo PROPERTIES OUTPUT_NAME remo VERSION ${PROJECT_VERSION} SOVERSION 0)
