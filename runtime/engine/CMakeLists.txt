pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

# The folders and their order are in docs/architecture.md.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(remo_engine STATIC ${sources})
target_link_libraries(remo_engine PUBLIC remo_net remo_graph remo_io PRIVATE PkgConfig::JANSSON)
