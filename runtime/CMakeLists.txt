# One static library per folder. Each uses only the folders named before it.
add_subdirectory(base)
add_subdirectory(net)
add_subdirectory(graph)
add_subdirectory(io)
add_subdirectory(engine)
add_subdirectory(serve)
add_subdirectory(cli)
add_subdirectory(api)
