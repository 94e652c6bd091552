target_sources(remo_engine PRIVATE
    attaching.c cargo.c gap.c itinerary.c plan.c reshape.c seating.c shipping.c steward.c vetting.c)
