remo_add_cmocka_test(test_ring SOURCES test_ring.c LIBRARIES remo_serve)
remo_add_cmocka_test(test_policy SOURCES test_policy.c LIBRARIES remo_serve)
remo_add_cmocka_test(test_launcher SOURCES test_launcher.c LIBRARIES remo_serve)

remo_add_pytest(serve_routes test_routes.py)
remo_add_pytest(serve_catching_up test_catching_up.py)
remo_add_pytest(serve_feeds test_feeds.py)
remo_add_pytest(serve_guards test_guards.py ranks)
remo_add_pytest(serve_page test_page.py)
