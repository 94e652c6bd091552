add_library(remo_measure STATIC
    child.c cpu.c feed.c folder.c help.c http.c job.c live.c plan.c queries.c reference.c replay.c run.c settings.c
    statistics.c stream.c targets.c timeline.c trial_autoscale.c trial_outside.c trial_payments.c trial_recompute.c
    trial_remo.c trial_scale.c trial_serve.c trial_state.c trial_stream.c trial_window.c words.c)
target_link_libraries(remo_measure PUBLIC remo_baseline remo_gen PkgConfig::JANSSON)
