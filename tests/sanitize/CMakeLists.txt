if(REMO_SANITIZE)
    remo_add_pytest(sanitized_jobs test_jobs.py ranks)
endif()
