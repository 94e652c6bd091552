target_sources(remo_engine PRIVATE
    cargo.c lineup.c plan.c reshape.c seating.c shipping.c steward.c vetting.c)
