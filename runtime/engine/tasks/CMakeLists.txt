target_sources(remo_engine PRIVATE
    backlog.c board.c calls.c changes.c complaints.c fetch.c flight.c moves.c prepare.c reference.c rounds.c solver.c
    sort.c sweep.c)
