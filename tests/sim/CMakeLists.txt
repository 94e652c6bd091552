pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

file(GLOB programs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/lib/*.remo rules.remo)
add_custom_command(OUTPUT algorithms.c COMMAND remoc --emit-c ${programs} -o algorithms.c DEPENDS remoc ${programs} VERBATIM)

add_library(remo_sim STATIC algorithms.c judge.c network.c oracle.c oracle_sums.c oracle_tasks.c scenario.c trial.c windows.c)
target_include_directories(remo_sim PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(remo_sim PUBLIC remo_engine PRIVATE remo_library_tasks PkgConfig::JANSSON)

foreach(tool seeds scale)
    add_executable(sim-${tool} ${tool}.c)
    target_link_libraries(sim-${tool} PRIVATE remo_sim)
    set_target_properties(sim-${tool} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endforeach()

# The sanitizers are slower, and get seeds of their own.
if(REMO_SANITIZE)
    add_test(NAME sim_seeds COMMAND sim-seeds 1000 120)
else()
    add_test(NAME sim_seeds COMMAND sim-seeds 0 600)
endif()
set_tests_properties(sim_seeds PROPERTIES LABELS unit TIMEOUT 600)
remo_add_cmocka_test(test_traps SOURCES test_traps.c LIBRARIES remo_sim)
