remo_add_pytest(hosts test_hosts.py)
