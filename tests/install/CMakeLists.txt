# A sanitized library loads only into sanitized programs.
if(NOT REMO_SANITIZE)
    remo_add_pytest(install test_install.py)
endif()
