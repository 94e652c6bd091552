pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

file(GLOB programs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/lib/*.remo rules.remo)
add_custom_command(OUTPUT algorithms.c COMMAND remoc --emit-c ${programs} -o algorithms.c DEPENDS remoc ${programs} VERBATIM)

add_library(remo_sim STATIC
    algorithms.c processes.c disk.c driver.c requests.c job.c judge.c judge_answers.c judge_feeds.c judge_rows.c network.c
    oracle.c oracle_graph.c oracle_sums.c oracle_tasks.c oracle_time.c record.c scenario.c scenario_kinds.c
    scenario_repeats.c scenario_time.c trial.c windows.c)
target_link_options(remo_sim INTERFACE LINKER:--wrap=fdatasync,--undefined=__wrap_fdatasync) # see disk.h
target_include_directories(remo_sim PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(remo_sim PUBLIC remo_engine PRIVATE remo_library_tasks PkgConfig::JANSSON)

foreach(tool seeds scale)
    add_executable(sim-${tool} ${tool}.c)
    target_link_libraries(sim-${tool} PRIVATE remo_sim)
    set_target_properties(sim-${tool} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endforeach()

# The sanitizers are slower, and get seeds of their own.
if(REMO_SANITIZE)
    set(first 1000)
    set(counts 120 40 40 40 40 80)
else()
    set(first 0)
    set(counts 400 180 120 120 150 400)
endif()
set(kinds fixed timed live durable attaching repeats)
foreach(kind count IN ZIP_LISTS kinds counts)
    add_test(NAME sim_${kind} COMMAND sim-seeds ${kind} ${first} ${count})
    set_tests_properties(sim_${kind} PROPERTIES LABELS unit TIMEOUT 600)
endforeach()
remo_add_cmocka_test(test_traps SOURCES test_traps.c LIBRARIES remo_sim)
remo_add_cmocka_test(test_moves SOURCES test_moves.c LIBRARIES remo_sim)
remo_add_cmocka_test(test_slices SOURCES test_slices.c LIBRARIES remo_sim)
