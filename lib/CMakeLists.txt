file(GLOB programs CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/*.remo)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/library.c)
set(shared_folder ${PROJECT_BINARY_DIR}/share/remo/lib)

add_custom_command(OUTPUT ${generated}
                   COMMAND remoc --emit-c ${programs} -o ${generated}
                   COMMAND ${CMAKE_COMMAND} -E make_directory ${shared_folder}
                   COMMAND ${CMAKE_COMMAND} -E copy ${programs} ${shared_folder}
                   DEPENDS remoc ${programs}
                   COMMENT "Compiling the standard algorithms"
                   VERBATIM)

# Under another name than remo_module_entry, which belongs to the program that links the runtime.
add_library(remo_library STATIC ${generated})
target_include_directories(remo_library PUBLIC ${PROJECT_SOURCE_DIR}/runtime/include)
target_compile_definitions(remo_library PRIVATE remo_module_entry=cli_library)

# These see only the public headers, as a user's would.
add_library(remo_library_tasks STATIC clique.c clique_search.c color.c tasks.c triangles.c)
target_include_directories(remo_library_tasks PRIVATE ${PROJECT_SOURCE_DIR}/runtime/include)
target_link_libraries(remo_library PUBLIC remo_library_tasks)
