#include "cli/choice.h"

#include <dlfcn.h>

#include <remo/task.h>

#include "base/spelling.h"
#include "cli/cache.h"

/* Task algorithms are written by hand, so no compiler has checked them. */
static bool is_whole(const remo_algorithm *algorithm) {
    return algorithm->size >= offsetof(remo_algorithm, tasks) + sizeof algorithm->tasks && algorithm->name &&
           algorithm->fields && algorithm->field_count && algorithm->field_count <= REMO_MAX_FIELDS &&
           algorithm->start && algorithm->tasks &&
           algorithm->tasks->size >= offsetof(remo_task_rules, reference) + sizeof algorithm->tasks->reference &&
           algorithm->tasks->run;
}

remo_status cli_choice_add_module(cli_choice *choice, const remo_module *module, const char *origin,
                                  base_error *error) {
    if (!module) return base_fail(error, REMO_FAILED, "%s was not made by remoc", origin);
    if (module->abi != REMO_ALGORITHM_ABI)
        return base_fail(error, REMO_FAILED, "%s was made by another version of remoc; compile it again", origin);
    for (uint32_t i = 0; i < module->count; i++) {
        const remo_algorithm *algorithm = module->algorithms[i];
        if (algorithm->merge == REMO_MERGE_TASKS && !is_whole(algorithm))
            return base_fail(error, REMO_FAILED,
                             "%s: a task algorithm needs its size, a name, 1 to %d fields, `start`, and rules with "
                             "their size and `run`",
                             origin, REMO_MAX_FIELDS);
        BASE_PUSH(choice->algorithms, algorithm);
    }
    return REMO_OK;
}

static remo_status add_from_library(cli_choice *choice, const char *name, base_error *error) {
    base_guess guess = base_guess_for((base_text){name, strlen(name)});
    for (uint32_t i = 0; i < cli_library.count + lib_tasks.count; i++) {
        const remo_algorithm *algorithm =
            i < cli_library.count ? cli_library.algorithms[i] : lib_tasks.algorithms[i - cli_library.count];
        base_guess_try(&guess, algorithm->name);
        if (strcmp(algorithm->name, name) != 0) continue;
        BASE_PUSH(choice->algorithms, algorithm);
        return REMO_OK;
    }
    if (guess.best)
        return base_fail(error, REMO_WRONG_CALL, "no algorithm is named `%s`; did you mean %s?", name, guess.best);
    return base_fail(error, REMO_WRONG_CALL,
                     "no algorithm is named `%s`; name one from `remo list`, or a .remo file, before the inputs", name);
}

static bool ends_with(const char *text, const char *ending) {
    return strlen(text) >= strlen(ending) && strcmp(text + strlen(text) - strlen(ending), ending) == 0;
}

static remo_status add(cli_choice *choice, const char *item, base_error *error) {
    if (strcmp(item, "none") == 0) return REMO_OK;
    bool is_program = ends_with(item, ".remo");
    if (!is_program && !ends_with(item, ".so")) return add_from_library(choice, item, error);
    void *handle;
    if ((is_program ? cli_cache_load : cli_shared_object_load)(item, &handle, error)) return error->status;
    BASE_PUSH(choice->handles, handle);
    BASE_PUSH(choice->paths, base_format("%s", item));
    return cli_choice_add_module(choice, dlsym(handle, "remo_module_entry"), item, error);
}

remo_status cli_choice_add_list(cli_choice *choice, const char *list, base_error *error) {
    for (;;) {
        size_t length = strcspn(list, ",");
        char *item = base_copy_text(list, length);
        remo_status status = add(choice, item, error);
        free(item);
        if (status || !list[length]) return status;
        list += length + 1;
    }
}

void cli_choice_add_library(cli_choice *choice) {
    for (uint32_t i = 0; i < cli_library.count; i++) BASE_PUSH(choice->algorithms, cli_library.algorithms[i]);
    for (uint32_t i = 0; i < lib_tasks.count; i++) BASE_PUSH(choice->algorithms, lib_tasks.algorithms[i]);
}

void cli_choice_free(cli_choice *choice) {
    for (size_t i = 0; i < choice->handles.count; i++) dlclose(choice->handles.items[i]);
    for (size_t i = 0; i < choice->paths.count; i++) free(choice->paths.items[i]);
    free(choice->paths.items);
    free(choice->handles.items);
    free(choice->algorithms.items);
    *choice = (cli_choice){0};
}
