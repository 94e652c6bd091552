remo_add_pytest(repeats_rules test_rules.py)
remo_add_pytest(repeats_calls test_calls.py)
remo_add_pytest(repeats_lasting test_lasting.py ranks)
