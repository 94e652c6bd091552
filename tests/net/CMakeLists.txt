remo_add_cmocka_test(test_seats SOURCES test_seats.c LIBRARIES remo_net)

add_executable(net_puppet puppet.c)
target_link_libraries(net_puppet PRIVATE remo_net)
set_target_properties(net_puppet PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
remo_add_pytest(net_elastic test_elastic.py ranks)
