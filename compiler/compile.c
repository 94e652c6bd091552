#include "compiler/compile.h"

#include "compiler/check.h"
#include "compiler/prove.h"

static void check_name_is_new(compile_module *module, const dsl_source *source, dsl_word name) {
    for (size_t i = 0; i < module->algorithms.count; i++) {
        const program *other = module->algorithms.items[i];
        if (strcmp(other->name.text, name.text) != 0) continue;
        dsl_error(&module->report, source, name.span, "there is already an algorithm called `%s`", name.text);
        dsl_note(&module->report, "the first is at %s:%u", other->source->name,
                 dsl_locate(other->source, other->name.span.start).line);
        return;
    }
}

void compile_source(compile_module *module, dsl_source *source) {
    dsl_report *report = &module->report;
    for (const dsl_algorithm *syntax = dsl_parse(source, report); syntax; syntax = syntax->next) {
        if (report->errors > DSL_MAX_ERRORS) return;
        if (module->algorithms.count == COMPILE_MAX_ALGORITHMS) {
            dsl_error(report, source, syntax->name.span, "one call compiles at most %d algorithms",
                      COMPILE_MAX_ALGORITHMS);
            return;
        }
        check_name_is_new(module, source, syntax->name);
        program *algorithm = check_algorithm(source, syntax, report);
        if (!algorithm) continue;
        prove_algorithm(algorithm, report);
        BASE_PUSH(module->algorithms, algorithm);
    }
}

void compile_module_free(compile_module *module) {
    free(module->report.text.items);
    free(module->algorithms.items);
}
