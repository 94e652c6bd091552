cmake_minimum_required(VERSION 3.18)
project(Remo VERSION 0.1.0 DESCRIPTION "A live graph engine" LANGUAGES C)

option(REMO_TESTS "Build the tests and examples" ON)
option(REMO_WERROR "Treat warnings as errors" OFF)
option(REMO_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# The build folder is laid out like an installation, so programs find the rest of Remo beside themselves in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/runtime/include/remo ${PROJECT_BINARY_DIR}/include/remo SYMBOLIC)

add_compile_definitions(_GNU_SOURCE REMO_VERSION="${PROJECT_VERSION}")
# Fused multiply-add would make results depend on the processor.
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -ffp-contract=off)
if(REMO_WERROR)
    add_compile_options(-Werror)
endif()
if(REMO_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -UNDEBUG)
    add_link_options(-fsanitize=address,undefined)
endif()

find_package(PkgConfig REQUIRED)

add_subdirectory(runtime)
add_subdirectory(dsl)
add_subdirectory(compiler)
add_subdirectory(lib)
add_subdirectory(perf)

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Install)
include(Manuals)
include(Package)

# What find_package(Remo) gives, for the examples and tests.
add_library(Remo::remo ALIAS libremo)
add_executable(Remo::remoc ALIAS remoc)
include(RemoAddAlgorithm)

if(REMO_TESTS)
    enable_testing()
    add_subdirectory(examples/embed)
    add_subdirectory(tests)
endif()
