add_library(io_transcript STATIC transcript.c)
target_include_directories(io_transcript PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(io_transcript PUBLIC remo_io)

add_executable(io_dump dump.c)
target_link_libraries(io_dump PRIVATE io_transcript)
set_target_properties(io_dump PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
