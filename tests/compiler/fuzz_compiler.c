/* A libFuzzer target for every pass from the scanner to the emitter. CMakeLists.txt says how to run it. */
#include "compiler/compile.h"
#include "compiler/emit.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    dsl_source source;
    base_error error;
    if (dsl_source_of_bytes(&source, "fuzz.remo", (const char *)bytes, length, &error) == REMO_OK) {
        compile_module module = {0};
        base_bytes code = {0};
        compile_source(&module, &source);
        if (!module.report.errors) {
            if (!module.algorithms.count) abort(); /* refused without a word */
            emit_module(&code, module.algorithms.items, module.algorithms.count, (emit_options){"fuzz.c", true});
        }
        free(code.items);
        compile_module_free(&module);
    }
    dsl_source_free(&source);
    return 0;
}
