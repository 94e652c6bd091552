/* On rank 0: posted events, from being checked to being acknowledged. Those that come together share a cut and a sync.
 */
#ifndef ENGINE_QUERIES_POSTS_H
#define ENGINE_QUERIES_POSTS_H

#include "engine/queries/request.h"

typedef struct engine_posts engine_posts;

engine_posts *engine_posts_create(engine_rank *rank);
void engine_posts_destroy(engine_posts *posts);
bool engine_posts_may_start(const engine_posts *posts);
/* Takes all of its events, or none. */
void engine_posts_start(engine_posts *posts, engine_request *request);
/* The event with that place in the stream, counted from 1, came too late. */
void engine_posts_note_late(engine_posts *posts, uint64_t order);
void engine_posts_note_delivered(engine_posts *posts);
bool engine_posts_step(engine_posts *posts);
/* Hands over the requests that are not answered, linked by `next`. */
engine_request *engine_posts_give_up(engine_posts *posts);

#endif
