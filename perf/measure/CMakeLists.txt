add_library(remo_measure STATIC
    child.c feed.c folder.c help.c plan.c reference.c run.c settings.c statistics.c stream.c targets.c timeline.c
    trial_outside.c trial_recompute.c trial_remo.c words.c)
target_link_libraries(remo_measure PUBLIC remo_baseline remo_gen PkgConfig::JANSSON)
