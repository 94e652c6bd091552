target_sources(remo_engine PRIVATE
    board.c calls.c changes.c complaints.c fetch.c flight.c moves.c prepare.c reference.c solver.c sort.c)
