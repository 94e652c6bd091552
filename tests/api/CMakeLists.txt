add_executable(api_replay replay.c)
target_link_libraries(api_replay PRIVATE Remo::remo)

add_executable(api_misuse misuse.c)
target_include_directories(api_misuse PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(api_misuse PRIVATE Remo::remo PkgConfig::CMOCKA)

set_target_properties(api_replay api_misuse PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
remo_add_pytest(api_answers test_answers.py ranks)
remo_add_pytest(api_misuse test_misuse.py ranks)
