pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_program(REMO_PYTHON python3 HINTS /usr/bin REQUIRED)

if(REMO_SANITIZE)
    # UCX would otherwise take over the report of a crash.
    set(sanitizer_environment UCX_HANDLE_ERRORS=none UBSAN_OPTIONS=print_stacktrace=1
        "LSAN_OPTIONS=print_suppressions=0:suppressions='${CMAKE_CURRENT_SOURCE_DIR}/sanitize/leaks.supp'")
endif()

# remo_add_cmocka_test(NAME SOURCES ... LIBRARIES ...)
function(remo_add_cmocka_test name)
    cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
    add_executable(${name} ${ARG_SOURCES})
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
    target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES} PkgConfig::CMOCKA)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES LABELS unit TIMEOUT 300 ENVIRONMENT "${sanitizer_environment}")
endfunction()

# remo_add_pytest(NAME FILE [LABEL...]): the file finds the built programs in $REMO_BIN.
# tests/run repeats the labels `unit` and `ranks` under the sanitizers.
function(remo_add_pytest name file)
    set(labels program ${ARGN})
    set(environment REMO_BIN=${PROJECT_BINARY_DIR}/bin PYTHONPATH=${PROJECT_SOURCE_DIR}/tests ${sanitizer_environment})
    add_test(NAME ${name} COMMAND ${REMO_PYTHON} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/${file})
    set_tests_properties(${name} PROPERTIES LABELS "${labels}" TIMEOUT 600 ENVIRONMENT "${environment}")
endfunction()

add_subdirectory(unit)
add_subdirectory(net)
add_subdirectory(sim)
add_subdirectory(tasks)
add_subdirectory(jobs)
add_subdirectory(hosts)
add_subdirectory(serve)
add_subdirectory(time)
add_subdirectory(compiler)
add_subdirectory(io)
add_subdirectory(perf)
add_subdirectory(api)
add_subdirectory(examples)
add_subdirectory(install)
add_subdirectory(sanitize)
