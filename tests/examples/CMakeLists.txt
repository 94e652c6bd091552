remo_add_pytest(examples_embed test_embed.py)
remo_add_pytest(examples_payments test_payments.py)
