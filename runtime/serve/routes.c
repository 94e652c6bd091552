#include "serve/routes.h"

#include "io/values/text.h"
#include "serve/limits.h"

typedef struct {
    enum evhttp_cmd_type method;
    const char *pattern;
    serve_handler *handle;
    const char *parameters; /* of the query, or NULL */
    const char *keys;       /* of the JSON object that is the body, or NULL if it is none */
    bool is_public;
} route;

static const route routes[] = {
    {EVHTTP_REQ_GET, "/v1/vertices/*", .handle = serve_get_vertex},
    {EVHTTP_REQ_POST, "/v1/events", .handle = serve_post_events, .parameters = "format columns header"},
    {EVHTTP_REQ_GET, "/v1/vertices/*/history", .handle = serve_get_history},
    {EVHTTP_REQ_GET, "/v1/edges/*/*/history", .handle = serve_get_history},
    {EVHTTP_REQ_GET, "/v1/snapshot", .handle = serve_get_snapshot, .parameters = "at"},
    {EVHTTP_REQ_GET, "/v1/alerts", .handle = serve_get_alerts, .parameters = "after"},
    {EVHTTP_REQ_GET, "/v1/changes", .handle = serve_get_changes, .parameters = "after"},
    {EVHTTP_REQ_GET, "/v1/stats", .handle = serve_get_stats},
    {EVHTTP_REQ_GET, "/metrics", .handle = serve_get_metrics},
    {EVHTTP_REQ_POST, "/v1/algorithms", .handle = serve_post_algorithm, .keys = "name params"},
    {EVHTTP_REQ_DELETE, "/v1/algorithms/*", .handle = serve_delete_algorithm},
    {EVHTTP_REQ_POST, "/v1/scale", .handle = serve_post_scale, .keys = "ranks"},
    {EVHTTP_REQ_GET, "/v1/join", .handle = serve_get_join},
    {EVHTTP_REQ_POST, "/v1/join", .handle = serve_post_join, .keys = "fingerprint card group"},
    {EVHTTP_REQ_POST, "/v1/stop", .handle = serve_post_stop},
    {EVHTTP_REQ_GET, "/", .handle = serve_get_page, .is_public = true},
};

static const route *find(enum evhttp_cmd_type method, const char *path) {
    for (size_t i = 0; i < BASE_COUNT(routes); i++)
        if (routes[i].method == method && serve_target_matches(routes[i].pattern, path)) return &routes[i];
    return NULL;
}

static void reply_no_route(serve_connection *client, const char *path) {
    base_bytes allowed = {0};
    if (find(EVHTTP_REQ_GET, path)) base_bytes_printf(&allowed, ", GET");
    if (find(EVHTTP_REQ_POST, path)) base_bytes_printf(&allowed, ", POST");
    if (find(EVHTTP_REQ_DELETE, path)) base_bytes_printf(&allowed, ", DELETE");
    if (allowed.items) {
        const char *methods = allowed.items + strlen(", ");
        serve_connection_add_header(client, "Allow", methods);
        serve_reply_error(client, SERVE_WRONG_METHOD, "%.200s takes only %s", path, methods);
    } else {
        serve_reply_error(client, SERVE_NOT_FOUND, "there is no route %.200s%s", path,
                          io_text_starts(io_text_of(path), "/v1/vertices/") ? "; a / in a name is written %2F" : "");
    }
    free(allowed.items);
}

static const char *unknown_key(json_t *object, const char *keys) {
    for (void *entry = json_object_iter(object); entry; entry = json_object_iter_next(object, entry))
        if (!io_text_among(io_text_of(json_object_iter_key(entry)), keys)) return json_object_iter_key(entry);
    return NULL;
}

/* Replies if it fails. */
static bool read_json(serve_request *request, const char *keys) {
    base_text body = serve_connection_body(request->client);
    if (body.length > SERVE_JSON_BYTES) {
        serve_reply_error(request->client, SERVE_TOO_LARGE, "this route takes a body of at most 1 MiB");
        return false;
    }
    json_error_t fault;
    base_error error = {0};
    request->json = json_loadb(body.bytes, body.length, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &fault);
    const char *stray = unknown_key(request->json, keys);
    if (!request->json)
        base_fail(&error, REMO_FAILED, "the body is not JSON: %s%s", fault.text,
                  json_error_code(&fault) == json_error_numeric_overflow ? "; write it as a string" : "");
    else if (!json_is_object(request->json))
        base_fail(&error, REMO_FAILED, "the body must be a JSON object, with these keys: %s", keys);
    else if (stray)
        base_fail(&error, REMO_FAILED, "unknown key `%.200s`; this route takes these: %s", stray, keys);
    if (error.status)
        serve_reply_error_at(request->client, SERVE_BAD_REQUEST, error.message,
                             request->json ? 0 : (uint64_t)BASE_MAX(fault.line, 1));
    return !error.status;
}

static const char *or_empty(const char *text) { return text ? text : ""; }

void serve_route(void *server, serve_connection *client, struct evhttp_request *http, bool authorized) {
    const struct evhttp_uri *uri = evhttp_request_get_evhttp_uri(http);
    const char *path = or_empty(evhttp_uri_get_path(uri)), *query = or_empty(evhttp_uri_get_query(uri));
    const route *found = find(evhttp_request_get_command(http), path);
    serve_request request = {.server = server, .client = client, .headers = evhttp_request_get_input_headers(http)};
    base_error error;
    if (!authorized && !(found && found->is_public))
        serve_reply_error(client, SERVE_UNAUTHORIZED, SERVE_TOKEN_NEEDED);
    else if (!found)
        reply_no_route(client, path);
    else if (serve_target_read(&request.target, found->pattern, path, query, or_empty(found->parameters), &error))
        serve_reply_error_at(client, SERVE_BAD_REQUEST, error.message, 0);
    else if (!found->keys || read_json(&request, found->keys))
        found->handle(&request);
    json_decref(request.json);
    serve_target_free(&request.target);
}
