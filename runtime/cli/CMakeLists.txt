pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

add_library(remo_cli OBJECT cache.c choice.c launch.c options.c plan.c run.c start.c summary.c)
target_link_libraries(remo_cli PUBLIC remo_engine remo_library PkgConfig::JANSSON ${CMAKE_DL_LIBS})

add_executable(remo main.c)
target_link_libraries(remo PRIVATE remo_cli remo_gen)
