/* remoc: the command line. */
#include <stdio.h>
#include <sys/stat.h>

#include "compiler/compile.h"
#include "compiler/emit.h"
#include "compiler/output.h"

static const char usage[] =
    "Usage: remoc [MODE] FILE.remo... [-o OUTPUT]\n"
    "Checks Remo programs, proves that their answers can be kept exact, and compiles them.\n"
    "\n"
    "Modes:\n"
    "  (none)      build a job: an executable that takes the options of `remo run`\n"
    "  --shared    build a shared object for a running program to load\n"
    "  --emit-c    write C, to standard output unless -o is given\n"
    "  --check     only report errors, and what was proved or assumed of each sum\n"
    "\n"
    "Options:\n"
    "  -o OUTPUT   where to write; by default the first file's name, less .remo or with .so for it\n"
    "  --help      show this text\n"
    "  --version   show the version\n"
    "\n"
    "The file - is standard input. CC names the C compiler; the default is cc.\n"
    "Exit status: 0 done, 1 a program was rejected or could not be built, 2 wrong call.\n"
    "\n"
    "Example:\n"
    "  remoc route.remo -o job && mpirun -n 4 ./job edges.txt -p source=1\n";

typedef struct {
    output_kind kind;
    char *output;
    BASE_VECTOR(const char *) inputs;
    const char *answer; /* to --help or --version */
} request;

static bool has_suffix(const char *text, const char *suffix) {
    return strlen(text) > strlen(suffix) && strcmp(text + strlen(text) - strlen(suffix), suffix) == 0;
}

static remo_status read_option(request *call, const char *option, base_error *error) {
    enum { HELP = OUTPUT_NOTHING + 1, VERSION };
    static const char *const options[] = {"-o", "--shared", "--emit-c", "--check", "--help", "--version", NULL};
    size_t index = strcmp(option, "-h") == 0 ? HELP : OUTPUT_SHARED;
    while (options[index] && strcmp(option, "-h") != 0 && strcmp(option, options[index]) != 0) index++;
    if (!options[index]) {
        const char *nearest = dsl_nearest(option, options);
        return base_fail(error, REMO_WRONG_CALL, "unknown option %s%s%s%s", option, nearest ? "; did you mean " : "",
                         nearest ? nearest : "", nearest ? "?" : "");
    }
    if (index >= HELP)
        call->answer = index == VERSION ? "remoc " REMO_VERSION "\n" : usage;
    else if (call->kind != OUTPUT_EXECUTABLE && call->kind != index)
        return base_fail(error, REMO_WRONG_CALL, "%s and %s exclude each other", options[call->kind], option);
    else
        call->kind = (output_kind)index;
    return REMO_OK;
}

static remo_status read_arguments(request *call, char **arguments, base_error *error) {
    for (bool options_ended = false; *arguments && !call->answer; arguments++) {
        const char *argument = *arguments;
        if (options_ended || argument[0] != '-' || !argument[1]) {
            BASE_PUSH(call->inputs, argument);
        } else if (strcmp(argument, "--") == 0) {
            options_ended = true;
        } else if (strcmp(argument, "-o") == 0) {
            if (call->output) return base_fail(error, REMO_WRONG_CALL, "-o is given twice");
            if (!*++arguments || !**arguments) return base_fail(error, REMO_WRONG_CALL, "-o needs a file name");
            call->output = base_format("%s", *arguments);
        } else if (read_option(call, argument, error)) {
            return error->status;
        }
    }
    return REMO_OK;
}

static bool same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

static remo_status choose_output(request *call, base_error *error) {
    bool builds = call->kind == OUTPUT_EXECUTABLE || call->kind == OUTPUT_SHARED;
    if (!call->inputs.count) return base_fail(error, REMO_WRONG_CALL, "name a .remo file to compile");
    if (call->output && call->kind == OUTPUT_NOTHING)
        return base_fail(error, REMO_WRONG_CALL, "--check writes nothing, so it takes no -o");
    if (call->output && strcmp(call->output, "-") == 0) {
        if (builds) return base_fail(error, REMO_WRONG_CALL, "only --emit-c can write to standard output");
        free(call->output);
        call->output = NULL;
    }
    if (builds && !call->output) {
        const char *name = basename(call->inputs.items[0]);
        if (!has_suffix(name, ".remo")) return base_fail(error, REMO_WRONG_CALL, "name the output with -o");
        call->output = base_format("%.*s%s", (int)(strlen(name) - strlen(".remo")), name,
                                   call->kind == OUTPUT_SHARED ? ".so" : "");
    }
    for (size_t i = 0; call->output && i < call->inputs.count; i++)
        if (has_suffix(call->output, ".remo") || same_file(call->output, call->inputs.items[i]))
            return base_fail(error, REMO_WRONG_CALL, "the output %s would take the place of a program", call->output);
    return REMO_OK;
}

static remo_status complain(const base_error *error) {
    fprintf(stderr, "remoc: %s\n%s", error->message, error->status == REMO_WRONG_CALL ? "Try `remoc --help`.\n" : "");
    return error->status;
}

static remo_status write_module(const request *call, const compile_module *module) {
    base_error error;
    base_bytes code = {0};
    emit_options options = {.file_name = call->kind == OUTPUT_C && call->output ? call->output : "<generated>",
                            .with_main = call->kind == OUTPUT_EXECUTABLE};
    emit_module(&code, module->algorithms.items, module->algorithms.count, options);
    remo_status status = output_write(call->kind, &code, call->output, &error);
    free(code.items);
    return status ? complain(&error) : REMO_OK;
}

static void show_proofs(const compile_module *module) {
    for (size_t i = 0; i < module->algorithms.count; i++)
        if (module->algorithms.items[i]->proved) fputs(module->algorithms.items[i]->proved, stdout);
}

static remo_status compile(const request *call) {
    remo_status status = REMO_OK;
    compile_module module = {0};
    dsl_source *sources = base_alloc(call->inputs.count, sizeof *sources);
    for (size_t i = 0; i < call->inputs.count; i++) {
        base_error error;
        if (dsl_source_read(&sources[i], call->inputs.items[i], &error))
            status = complain(&error);
        else
            compile_source(&module, &sources[i]);
    }
    if (module.report.text.count) fwrite(module.report.text.items, 1, module.report.text.count, stderr);
    if (module.report.errors) status = REMO_FAILED;
    if (!status && call->kind == OUTPUT_NOTHING) show_proofs(&module);
    if (!status && call->kind != OUTPUT_NOTHING) status = write_module(call, &module);
    compile_module_free(&module);
    for (size_t i = 0; i < call->inputs.count; i++) dsl_source_free(&sources[i]);
    free(sources);
    return status;
}

int main(int argc, char **argv) {
    request call = {0};
    base_error error;
    remo_status status = read_arguments(&call, argv + (argc > 0), &error);
    if (!status && !call.answer) status = choose_output(&call, &error);
    if (status)
        complain(&error);
    else if (call.answer)
        fputs(call.answer, stdout);
    else
        status = compile(&call);
    free(call.inputs.items);
    free(call.output);
    return (int)status;
}
