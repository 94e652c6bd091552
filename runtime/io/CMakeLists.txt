pkg_check_modules(IO_LIBRARIES REQUIRED IMPORTED_TARGET GLOBAL zlib libzstd libxxhash jansson)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(remo_io STATIC ${sources})
target_link_libraries(remo_io PUBLIC remo_base PRIVATE PkgConfig::IO_LIBRARIES)
