#include "serve/feed.h"

#include "io/values/text.h"
#include "serve/limits.h"
#include "serve/routes.h"

typedef struct serve_subscriber {
    serve_feed *feed;
    LIST_ENTRY(serve_subscriber) link;
    serve_connection *client;
    serve_cursor cursor;
    bool is_sending;
} subscriber;

serve_feed *serve_feed_new(void) {
    serve_feed *feed = base_alloc(1, sizeof *feed);
    serve_ring_init(&feed->ring, SERVE_RING_BYTES, SERVE_RING_LINES);
    return feed;
}

void serve_feed_free(serve_feed *feed) {
    serve_ring_destroy(&feed->ring);
    free(feed->piece.items);
    free(feed);
}

bool serve_feed_add(serve_feed *feed, uint64_t number, base_text line) {
    serve_ring_add(&feed->ring, number, line);
    return atomic_load(&feed->subscriber_count);
}

static void unsubscribe(void *context) {
    subscriber *reader = context;
    LIST_REMOVE(reader, link);
    atomic_fetch_sub(&reader->feed->subscriber_count, 1);
    free(reader);
}

static void send_piece(void *context) {
    subscriber *reader = context;
    serve_feed *feed = reader->feed;
    feed->piece.count = 0;
    feed->missed += serve_ring_read(&feed->ring, &reader->cursor, &feed->piece, SERVE_PIECE_BYTES);
    reader->is_sending = feed->piece.count;
    if (reader->is_sending) {
        serve_connection_send(reader->client, (base_text){feed->piece.items, feed->piece.count});
    } else if (feed->has_ended) {
        serve_connection_end_stream(reader->client);
        unsubscribe(reader);
    }
}

void serve_feed_deliver(serve_feed *feed) {
    for (subscriber *reader = LIST_FIRST(&feed->subscribers), *next; reader; reader = next) {
        next = LIST_NEXT(reader, link);
        if (!reader->is_sending) send_piece(reader);
    }
}

void serve_feed_end(serve_feed *feed) {
    feed->has_ended = true;
    serve_feed_deliver(feed);
}

/* NULL, after replying, if the request names no valid place. A browser that reconnects repeats its query, so the header
 * comes first. */
static subscriber *new_subscriber(const serve_request *request, engine_feed which) {
    const char *after = evhttp_find_header(request->headers, "Last-Event-ID");
    if (!after || !*after) after = serve_target_parameter(&request->target, "after");
    uint64_t last = SERVE_FROM_NOW;
    if (after && !io_id_is_number(io_text_of(after), &last)) {
        serve_reply_error(request->client, SERVE_BAD_REQUEST,
                          "`after` and Last-Event-ID take the id of an event, not `%.200s`", after);
        return NULL;
    }
    subscriber *reader = base_alloc(1, sizeof *reader);
    reader->feed = request->server->feeds[which];
    reader->client = request->client;
    reader->cursor = serve_ring_cursor(&reader->feed->ring, last == SERVE_FROM_NOW ? last : last + 1);
    return reader;
}

static void subscribe(subscriber *reader) {
    LIST_INSERT_HEAD(&reader->feed->subscribers, reader, link);
    atomic_fetch_add(&reader->feed->subscriber_count, 1);
    serve_stream stream = {SERVE_FEED, "text/event-stream", send_piece, unsubscribe, reader};
    if (serve_connection_stream(reader->client, &stream)) send_piece(reader);
}

void serve_get_alerts(const serve_request *request) {
    subscriber *reader = new_subscriber(request, ENGINE_ALERTS);
    if (reader) subscribe(reader);
}

static void subscribe_to_changes(serve_call *call) {
    if (serve_call_reply_if_refused(call))
        free(call->context);
    else
        subscribe(call->context);
}

void serve_get_changes(const serve_request *request) {
    subscriber *reader = new_subscriber(request, ENGINE_CHANGES);
    if (!reader) return;
    serve_call *call = serve_call_new(request->server, request->client, ENGINE_ASK_CHANGES, subscribe_to_changes);
    call->context = reader;
    serve_call_submit(call);
}
