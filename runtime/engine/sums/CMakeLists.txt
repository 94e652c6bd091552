target_sources(remo_engine PRIVATE
    linear.c linear_moves.c linear_rounds.c tally.c)
