add_library(remo_gen STATIC argument.c command.c encode.c payments.c stream.c)
target_link_libraries(remo_gen PUBLIC remo_base remo_io)
