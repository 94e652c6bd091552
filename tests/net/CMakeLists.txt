remo_add_cmocka_test(test_seats SOURCES test_seats.c LIBRARIES remo_net)
remo_add_cmocka_test(test_pinning SOURCES test_pinning.c LIBRARIES remo_net)

add_executable(net_scripted_peer scripted_peer.c)
target_link_libraries(net_scripted_peer PRIVATE remo_net)
set_target_properties(net_scripted_peer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
remo_add_pytest(net_elastic test_elastic.py ranks)

# Users' clusters take UCX's newer protocols, and several rails, which reorder messages.
function(remo_repeat_jobs name setting)
    foreach(suite jobs/test_answers jobs/test_sums tasks/test_library)
        string(REGEX REPLACE ".*test" ${name} test ${suite})
        remo_add_pytest(${test} ../${suite}.py)
        set_property(TEST ${test} APPEND PROPERTY ENVIRONMENT ${setting}
            "PYTEST_ADDOPTS=-k 'not memory and not diverges'")
    endforeach()
endfunction()
remo_repeat_jobs(protocols UCX_PROTO_ENABLE=y)
remo_repeat_jobs(rails UCX_MAX_EAGER_RAILS=2)
