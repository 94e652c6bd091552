# Built with Remo's tests, or alone against an installation:
#   cmake -S examples/embed -B /tmp/embed -DCMAKE_PREFIX_PATH=PREFIX && cmake --build /tmp/embed
cmake_minimum_required(VERSION 3.18)
project(RemoExamples LANGUAGES C)
if(NOT TARGET Remo::remo)
    find_package(Remo REQUIRED)
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

foreach(example start feed alerts read snapshot walk)
    add_executable(${example} ${example}.c)
    target_link_libraries(${example} PRIVATE Remo::remo)
endforeach()

remo_add_algorithm(outage STATIC outage.remo)
target_link_libraries(alerts PRIVATE outage)

find_package(MPI COMPONENTS C)
if(MPI_C_FOUND)
    add_executable(inside_mpi inside_mpi.c)
    target_link_libraries(inside_mpi PRIVATE Remo::remo MPI::MPI_C)
endif()
