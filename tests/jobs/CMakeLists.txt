remo_add_pytest(job_answers test_answers.py)
remo_add_pytest(job_failures test_failures.py)
remo_add_pytest(job_live test_live.py)
remo_add_pytest(job_options test_options.py)
