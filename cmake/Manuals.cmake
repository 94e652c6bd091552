# Each manual page is an outline filled in from the program's own --help, so the two cannot disagree.
set(outlines ${PROJECT_SOURCE_DIR}/packaging/man)
set(pages "")
foreach(program remo remoc remo-perf)
    set(page ${PROJECT_BINARY_DIR}/share/man/man1/${program}.1)
    add_custom_command(OUTPUT ${page}
                       COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_BINARY_DIR}/share/man/man1
                       COMMAND awk -v version=${PROJECT_VERSION} -v page=${page} -f ${outlines}/fill.awk
                               ${outlines}/${program}.1.in
                       WORKING_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
                       DEPENDS ${program} ${outlines}/fill.awk ${outlines}/${program}.1.in
                       COMMENT "Writing ${program}(1)"
                       VERBATIM)
    list(APPEND pages ${page})
endforeach()
add_custom_target(manuals ALL DEPENDS ${pages})
install(FILES ${pages} DESTINATION share/man/man1)
