remo_add_cmocka_test(test_commit SOURCES test_commit.c tickets.c LIBRARIES remo_sim)
remo_add_cmocka_test(test_backlog SOURCES test_backlog.c LIBRARIES remo_sim)
remo_add_pytest(tasks_library test_library.py)
remo_add_pytest(tasks_modules test_modules.py ranks)
