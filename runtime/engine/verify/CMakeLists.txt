target_sources(remo_engine PRIVATE
    reference.c reference_merge.c reference_sum.c verify.c)
