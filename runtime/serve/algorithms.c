/* Attaching and detaching algorithms. */
#include "io/output/row.h"
#include "io/values/text.h"
#include "serve/routes.h"

/* As it would be written after -p. */
static bool write_scalar(base_bytes *out, const json_t *value) {
    if (json_is_string(value))
        base_bytes_add_string(out, json_string_value(value));
    else if (json_is_integer(value))
        base_bytes_printf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        io_json_write_cell(out, &(io_cell){.kind = IO_CELL_F64, .f64 = json_real_value(value)});
    else if (json_is_boolean(value))
        base_bytes_add_string(out, json_is_true(value) ? "true" : "false");
    else
        return false;
    return true;
}

static void write_member(base_bytes *out, const char *name) {
    for (; *name; name++) {
        if (*name == ',' || *name == '\\') base_bytes_add_string(out, "\\");
        base_bytes_add(out, name, 1);
    }
}

/* NULL, or what is wrong with it. */
static const char *write_assignment(base_bytes *out, const char *name, const json_t *value) {
    static const char wrong_type[] = "must be a string, a number, a boolean or an array of those";
    if (!*name || strchr(name, '=')) return "has no valid name";
    base_bytes_printf(out, "%s=", name);
    if (!json_is_array(value)) return write_scalar(out, value) ? NULL : wrong_type;
    for (size_t i = 0; i < json_array_size(value); i++) {
        const json_t *item = json_array_get(value, i);
        if (i) base_bytes_add_string(out, ",");
        if (json_is_string(item))
            write_member(out, json_string_value(item));
        else if (!write_scalar(out, item))
            return wrong_type;
    }
    return NULL;
}

static remo_status read_attachment(serve_call *call, const json_t *body) {
    engine_request *request = &call->request;
    json_t *name = json_object_get(body, "name"), *params = json_object_get(body, "params");
    if (!json_is_string(name))
        return base_fail(&request->error, REMO_WRONG_CALL, "`name` must be a string that names an algorithm");
    if (params && !json_is_object(params) && !json_is_null(params))
        return base_fail(&request->error, REMO_WRONG_CALL, "`params` must be an object, as in {\"source\": 1}");
    base_bytes text = {0};
    for (void *entry = json_object_iter(params); entry; entry = json_object_iter_next(params, entry)) {
        const char *key = json_object_iter_key(entry);
        text.count = 0;
        const char *fault = write_assignment(&text, key, json_object_iter_value(entry));
        if (fault) {
            free(text.items);
            return base_fail(&request->error, REMO_WRONG_CALL, "the parameter `%.200s` %s", key, fault);
        }
        serve_call_keep(call, (base_text){text.items, text.count});
    }
    free(text.items);
    request->assignment_count = call->kept.count;
    request->algorithm = serve_call_keep(call, io_text_of(json_string_value(name))).bytes;
    request->assignments = (const char *const *)call->kept.items;
    return REMO_OK;
}

void serve_post_algorithm(const serve_request *request) {
    serve_call *call = serve_call_new(request->server, request->client, ENGINE_ASK_ATTACH, serve_call_reply_json);
    if (read_attachment(call, request->json))
        serve_call_return(call, ENGINE_BAD_REQUEST);
    else
        serve_call_submit(call);
}

void serve_delete_algorithm(const serve_request *request) {
    base_text name = request->target.ids[0];
    if (strlen(name.bytes) != name.length) {
        serve_reply_error(request->client, SERVE_BAD_REQUEST, "the algorithm's name holds a zero byte");
        return;
    }
    serve_call *call = serve_call_new(request->server, request->client, ENGINE_ASK_DETACH, serve_call_reply_json);
    call->request.algorithm = serve_call_keep(call, name).bytes;
    serve_call_submit(call);
}
