pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)

# Each folder uses only those named before it.
add_subdirectory(baseline)
add_subdirectory(measure)
add_subdirectory(report)

add_executable(remo-perf main.c)
target_link_libraries(remo-perf PRIVATE remo_report)
