#ifndef GEN_COMMAND_H
#define GEN_COMMAND_H

/* `remo gen`: argv[0] is "gen". Returns the exit status. */
int perf_gen_main(int argc, char **argv);

#endif
