remo_add_cmocka_test(test_ring SOURCES test_ring.c LIBRARIES remo_serve)
remo_add_cmocka_test(test_policy SOURCES test_policy.c LIBRARIES remo_serve)
remo_add_cmocka_test(test_launcher SOURCES test_launcher.c LIBRARIES remo_serve)
