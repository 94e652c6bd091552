pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

add_library(remo_cli OBJECT cache.c choice.c launch.c options.c plan.c run.c start.c summary.c)
target_link_libraries(remo_cli PUBLIC remo_engine remo_library PkgConfig::JANSSON ${CMAKE_DL_LIBS})

add_library(libremo SHARED)
target_link_libraries(libremo PRIVATE remo_cli)
# The standard algorithms come from a static library, and are no part of the interface.
target_link_options(libremo PRIVATE -Wl,--exclude-libs,ALL)
set_target_properties(libremo PROPERTIES OUTPUT_NAME remo VERSION ${PROJECT_VERSION} SOVERSION 0)

add_executable(remo main.c)
target_link_libraries(remo PRIVATE remo_cli remo_gen)
