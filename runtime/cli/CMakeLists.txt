add_library(remo_cli OBJECT
    cache.c choice.c diagnostics.c drive.c fingerprint.c join.c launch.c options.c plan.c run.c standard_input.c
    start.c summary.c supervisor.c time_options.c values.c)
target_link_libraries(remo_cli PUBLIC remo_serve remo_engine remo_library ${CMAKE_DL_LIBS})

add_executable(remo main.c)
target_link_libraries(remo PRIVATE remo_cli remo_gen)
