remo_add_cmocka_test(compiler_arithmetic SOURCES test_arithmetic.c LIBRARIES remo_compiler)
remo_add_cmocka_test(compiler_ranges SOURCES test_ranges.c LIBRARIES remo_compiler)
remo_add_pytest(compiler_cases test_cases.py)
remo_add_pytest(compiler_callbacks test_callbacks.py)
remo_add_pytest(compiler_kinds test_kinds.py)
remo_add_pytest(compiler_edges test_edges.py)
remo_add_pytest(compiler_repeats test_repeats.py)
remo_add_pytest(compiler_driver test_driver.py)
remo_add_pytest(compiler_soundness test_soundness.py)

#   CC=clang cmake -B build-fuzz -DREMO_FUZZ=ON -DREMO_SANITIZE=ON && cmake --build build-fuzz --target fuzz_compiler
#   mkdir corpus && build-fuzz/bin/fuzz_compiler -dict=tests/compiler/fuzz_compiler.dict corpus lib
option(REMO_FUZZ "Build the libFuzzer targets; needs clang" OFF)
if(REMO_FUZZ)
    target_compile_options(remo_dsl PRIVATE -fsanitize=fuzzer-no-link)
    target_compile_options(remo_compiler PRIVATE -fsanitize=fuzzer-no-link)
    target_link_options(remo_dsl INTERFACE -fsanitize=fuzzer-no-link)
    add_executable(fuzz_compiler fuzz_compiler.c)
    target_link_options(fuzz_compiler PRIVATE -fsanitize=fuzzer)
else()
    # Still compiled, so that it keeps up with the compiler and the linters see it.
    add_library(fuzz_compiler OBJECT fuzz_compiler.c)
endif()
target_link_libraries(fuzz_compiler PRIVATE remo_compiler)
