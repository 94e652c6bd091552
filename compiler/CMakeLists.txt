add_library(remo_compiler STATIC
            check.c compile.c edge.c emit.c facts.c gain.c program.c prove.c remedy.c states.c sums.c trend.c typing.c
            value.c verdict.c witness.c writer.c)
target_link_libraries(remo_compiler PUBLIC remo_dsl)

add_executable(remoc main.c output.c)
target_link_libraries(remoc PRIVATE remo_compiler)
# A sanitized libremo loads only into an executable that is linked with the sanitizers too.
target_compile_definitions(remoc PRIVATE
                           REMO_JOB_LINK_FLAGS="$<$<BOOL:${REMO_SANITIZE}>:-fsanitize=address$<COMMA>undefined>")
