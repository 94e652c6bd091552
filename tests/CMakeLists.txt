pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_program(REMO_PYTHON python3 HINTS /usr/bin REQUIRED)

# remo_add_cmocka_test(NAME SOURCES ... LIBRARIES ...)
function(remo_add_cmocka_test name)
    cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
    add_executable(${name} ${ARG_SOURCES})
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
    target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES} PkgConfig::CMOCKA)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES LABELS unit TIMEOUT 300)
endfunction()

# remo_add_pytest(NAME FILE): the file finds the built programs in $REMO_BIN.
function(remo_add_pytest name file)
    add_test(NAME ${name} COMMAND ${REMO_PYTHON} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/${file})
    set_tests_properties(${name} PROPERTIES LABELS program TIMEOUT 600
                         ENVIRONMENT "REMO_BIN=${PROJECT_BINARY_DIR}/bin;PYTHONPATH=${PROJECT_SOURCE_DIR}/tests")
endfunction()

add_subdirectory(unit)
add_subdirectory(sim)
add_subdirectory(jobs)
add_subdirectory(compiler)
add_subdirectory(io)
add_subdirectory(perf)
