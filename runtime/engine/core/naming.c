#include "engine/core/naming.h"

#include "engine/core/cells.h"

enum {
    KEY_WANTED,      /* [ first choice of key ][ turn ][ latest time ][ asker's index ][ text ] */
    KEY,             /* [ asker's index ][ key ] */
    SPELLING_WANTED, /* [ key ] */
    SPELLING         /* [ key ][ text ] */
};
enum { QUESTION_KEY, QUESTION_TURN, QUESTION_TIME, QUESTION_INDEX, QUESTION_TEXT };

/* A name that is new, or whose vertex was removed. */
typedef struct {
    graph_name *name;
    graph_key key;
    uint64_t turn; /* before which it is not worth a look */
} doubt;

struct engine_naming {
    engine_rank *rank;
    uint32_t tag;
    graph_names own;
    BASE_VECTOR(doubt) doubtful;
    uint64_t swept_turn;

    BASE_VECTOR(graph_key) keys;
    size_t keys_awaited, spellings_awaited;
    graph_names glossary;
    engine_name_keeper *keeper;
    const void *keeper_context;
};

/* An engine for a past time reads the names of the present, which a history keeps for good. */
static const graph_names *names_of(const engine_naming *naming) {
    const engine_rank *present = naming->rank->config->present;
    return present ? &present->naming->own : &naming->own;
}

static void put_in_doubt(engine_naming *naming, graph_name *name) {
    if (!name->listed) BASE_PUSH(naming->doubtful, (doubt){name, name->key, name->needed_until});
    name->listed = true;
}

static graph_name *note(engine_naming *naming, graph_key key, base_text text) {
    graph_name *name = graph_names_find(&naming->own, key);
    if (name) return name;
    name = graph_names_note(&naming->own, key, text);
    name->needed_at = IO_NO_TIME;
    return name;
}

/* Parameters already hold these keys, so the names must keep them for good. */
void engine_naming_keep_cited(engine_naming *naming) {
    const engine_programs *programs = engine_working_programs(naming->rank->config);
    for (size_t i = 0; i < programs->citations.count; i++) {
        graph_key key = programs->citations.items[i].key;
        if (graph_key_is_named(key) && engine_owns(naming->rank, key))
            note(naming, key, graph_name_text(graph_names_find(&programs->names, key)))->needed_until = UINT64_MAX;
    }
}

static void init(void *self) {
    engine_naming *naming = self;
    naming->rank->naming = naming;
    naming->tag = engine_tag(naming->rank, &engine_naming_part, 0);
    engine_naming_keep_cited(naming);
}

static void release(void *self) {
    engine_naming *naming = self;
    graph_names_free(&naming->own);
    graph_names_free(&naming->glossary);
    free(naming->doubtful.items);
    free(naming->keys.items);
}

const graph_key *engine_naming_ask_keys(engine_naming *naming, const io_block *block, uint64_t turn,
                                        io_time needed_at) {
    engine_rank *rank = naming->rank;
    naming->keys_awaited = block->count ? block->name_count : 0;
    BASE_RESERVE(naming->keys, naming->keys_awaited);
    for (size_t i = 0; i < naming->keys_awaited; i++) {
        base_text text = io_block_name(block, i);
        graph_key first_choice = graph_key_of_hash(io_block_name_hash(block, i));
        uint64_t *question = net_outbox_add(&rank->service, graph_owner(&rank->placement, first_choice),
                                            naming->tag + KEY_WANTED, QUESTION_TEXT + engine_text_words(text.length));
        question[QUESTION_KEY] = first_choice;
        question[QUESTION_TURN] = turn;
        question[QUESTION_TIME] = (uint64_t)needed_at;
        question[QUESTION_INDEX] = i;
        engine_text_write(question + QUESTION_TEXT, text);
    }
    return naming->keys.items;
}

bool engine_naming_has_keys(const engine_naming *naming) { return !naming->keys_awaited; }

static const uint64_t *next_question(const uint64_t *question) {
    return question + QUESTION_TEXT + engine_text_words(question[QUESTION_TEXT]);
}

static const uint64_t *prefetch_names(const engine_naming *naming, const uint64_t *first, const uint64_t *end) {
    graph_key keys[ENGINE_CHUNK];
    size_t count = 0;
    for (; count < ENGINE_CHUNK && first < end; first = next_question(first))
        graph_map_prefetch(&naming->own.by_key, keys[count++] = first[QUESTION_KEY]);
    for (size_t i = 0; i < count; i++) base_prefetch((const char *)graph_names_find(&naming->own, keys[i]));
    return first;
}

static void give_keys(engine_naming *naming, uint32_t peer, const engine_message *run) {
    const uint64_t *end = run->words + run->length, *fetched = run->words;
    for (const uint64_t *question = run->words; question < end; question = next_question(question)) {
        if (question == fetched) fetched = prefetch_names(naming, question, end);
        base_text text = engine_text_read(question + QUESTION_TEXT);
        graph_name *name = graph_names_enter(&naming->own, question[QUESTION_KEY], text);
        if (!name) {
            engine_fail_with(naming->rank, "the name `%.*s` has the same hash as %d others, which is the limit",
                             (int)BASE_MIN(text.length, 200), text.bytes, GRAPH_RIVALS);
            return;
        }
        bool is_new = !name->needed_until;
        name->needed_until = BASE_MAX(name->needed_until, question[QUESTION_TURN] + 1);
        name->needed_at = BASE_MAX(is_new ? IO_NO_TIME : name->needed_at, (io_time)question[QUESTION_TIME]);
        if (is_new) put_in_doubt(naming, name);
        uint64_t *answer = net_outbox_add(&naming->rank->service, peer, naming->tag + KEY, 2);
        answer[0] = question[QUESTION_INDEX];
        answer[1] = name->key;
    }
}

void engine_naming_prefetch(const engine_naming *naming, const graph_slot *slots, size_t count) {
    const graph_names *names = names_of(naming);
    const graph_key *keys = naming->rank->graph.keys;
    if (!names->by_key.count) return;
    for (size_t i = 0; i < count; i++) graph_map_prefetch(&names->by_key, keys[slots[i]]);
    for (size_t i = 0; i < count; i++) base_prefetch((const char *)graph_names_find(names, keys[slots[i]]));
}

base_text engine_naming_own(const engine_naming *naming, graph_key key) {
    return graph_name_text(graph_names_find(names_of(naming), key));
}

bool engine_naming_is_taken(const engine_naming *naming, graph_key key) { return graph_names_find(&naming->own, key); }

void engine_naming_note_gone(engine_naming *naming, graph_key key) {
    graph_name *name = graph_key_is_named(key) ? graph_names_find(&naming->own, key) : NULL;
    if (name && !naming->rank->config->present) put_in_doubt(naming, name);
}

graph_key engine_naming_find_own(const engine_naming *naming, graph_key first_choice, base_text text) {
    const graph_name *name = graph_names_look_up(&naming->own, first_choice, text);
    return name ? name->key : 0;
}

void engine_naming_ask_spelling(engine_naming *naming, graph_key key) {
    engine_rank *rank = naming->rank;
    if (!graph_key_is_named(key) || graph_names_find(&naming->glossary, key)) return;
    graph_names_note(&naming->glossary, key, (base_text){0});
    *net_outbox_add(&rank->service, graph_owner(&rank->placement, key), naming->tag + SPELLING_WANTED, 1) = key;
    naming->spellings_awaited++;
}

static void ask_spelling(void *naming, graph_key key) { engine_naming_ask_spelling(naming, key); }

void engine_naming_ask_spellings(engine_naming *naming, const remo_word *row) {
    if (naming->rank->config->programs->values_hold_vertices)
        engine_row_each_vertex(naming->rank->config->programs, row, ask_spelling, naming);
}

/* The name is still here: its vertex existed at the asker's cut, and the next cut cannot close without the asker. */
static void spell(engine_naming *naming, uint32_t peer, graph_key key) {
    base_text text = engine_naming_own(naming, key);
    uint64_t *answer =
        net_outbox_add(&naming->rank->service, peer, naming->tag + SPELLING, 1 + engine_text_words(text.length));
    answer[0] = key;
    engine_text_write(answer + 1, text);
}

static void hear(void *self, const engine_message *message) {
    engine_naming *naming = self;
    const uint64_t *record = message->words, *end = record + message->length;
    switch (message->kind) {
    case KEY_WANTED: give_keys(naming, message->peer, message); break;
    case KEY:
        for (; record < end; record += 2, naming->keys_awaited--) naming->keys.items[record[0]] = record[1];
        break;
    case SPELLING_WANTED:
        for (; record < end; record++) spell(naming, message->peer, *record);
        break;
    default:
        for (; record < end; record += 1 + engine_text_words(record[1]), naming->spellings_awaited--)
            graph_names_note(&naming->glossary, record[0], engine_text_read(record + 1));
    }
}

bool engine_naming_spelt(const engine_naming *naming) { return !naming->spellings_awaited; }

graph_names *engine_naming_glossary(engine_naming *naming) { return &naming->glossary; }

/* Writes those that stay in doubt to `kept`, and returns how many. */
static size_t settle_doubts(engine_naming *naming, const doubt *due, size_t count, doubt *kept) {
    const engine_rank *rank = naming->rank;
    graph_slot slots[ENGINE_CHUNK];
    size_t kept_count = 0;
    for (size_t i = 0; i < count; i++) base_prefetch((const char *)due[i].name);
    graph_bulk_find(&rank->graph.index, &due->key, sizeof *due / sizeof due->key, count, slots);
    for (size_t i = 0; i < count; i++)
        if (slots[i] == GRAPH_NO_SLOT) graph_map_prefetch(&naming->own.by_key, due[i].key);
    for (size_t i = 0; i < count; i++) {
        graph_name *name = due[i].name;
        if (name->needed_until == UINT64_MAX || slots[i] != GRAPH_NO_SLOT ||
            (naming->keeper && naming->keeper(naming->keeper_context, name->key)))
            name->listed = false;
        else if (name->needed_until > rank->turn || name->needed_at > rank->horizon.view)
            kept[kept_count++] = (doubt){name, name->key, name->needed_until};
        else
            graph_names_remove(&naming->own, name);
    }
    return kept_count;
}

void engine_naming_end_cut(engine_naming *naming) {
    const engine_rank *rank = naming->rank;
    if (naming->glossary.by_key.count) graph_names_free(&naming->glossary);
    if (naming->swept_turn == rank->turn || rank->saving) return; /* once a turn is enough, however many cuts it has */
    naming->swept_turn = rank->turn;
    doubt due[ENGINE_CHUNK], *doubts = naming->doubtful.items;
    size_t kept = 0, count = 0;
    for (size_t i = 0; i < naming->doubtful.count; i++) {
        if (doubts[i].turn > rank->turn && doubts[i].turn != UINT64_MAX)
            doubts[kept++] = doubts[i];
        else
            due[count++] = doubts[i];
        if (count < ENGINE_CHUNK && (!count || i + 1 < naming->doubtful.count)) continue;
        kept += settle_doubts(naming, due, count, doubts + kept);
        count = 0;
    }
    naming->doubtful.count = kept;
}

static bool pack(void *self, engine_walk *walk, const engine_sink *sink) {
    const engine_naming *naming = self;
    const graph_map *map = &naming->own.by_key;
    uint64_t era = graph_map_groups(map) << 8 | map->salt;
    if (walk->era != era) *walk = (engine_walk){.era = era};
    graph_key key;
    for (size_t done = 0; done < ENGINE_DRAIN_EDGES; done++) {
        graph_name **name = graph_map_next(map, &walk->next, &key);
        if (!name) return false;
        base_bytes *body = engine_sink_begin(sink, key);
        if (!body) continue;
        base_pack_number(body, (uint64_t)(*name)->needed_at - (uint64_t)IO_NO_TIME);
        base_pack_text(body, graph_name_text(*name));
        engine_sink_end(sink, ITEM_NAME, key);
    }
    return true;
}

static bool unpack(void *naming, const engine_item *item, base_unpacker *in) {
    if (item->kind != ITEM_NAME) return false;
    io_time needed_at = (io_time)(base_unpack_number(in) + (uint64_t)IO_NO_TIME);
    graph_name *name = note(naming, item->key, base_unpack_text(in));
    name->needed_until = BASE_MAX(name->needed_until, 1);
    name->needed_at = BASE_MAX(name->needed_at, needed_at);
    put_in_doubt(naming, name);
    return true;
}

static void drop_foreign(void *self) {
    engine_naming *naming = self;
    size_t kept = 0;
    for (size_t i = 0; i < naming->doubtful.count; i++)
        if (engine_owns(naming->rank, naming->doubtful.items[i].key))
            naming->doubtful.items[kept++] = naming->doubtful.items[i];
    naming->doubtful.count = kept;
    BASE_VECTOR(graph_name *) foreign = {0};
    GRAPH_EACH_ENTRY(key, name, &naming->own.by_key)
        if (!engine_owns(naming->rank, key)) BASE_PUSH(foreign, *(graph_name **)name);
    for (size_t i = 0; i < foreign.count; i++) graph_names_remove(&naming->own, foreign.items[i]);
    free(foreign.items);
    engine_naming_keep_cited(naming);
}

static void note_removed(void *self, const graph_slot *slots, size_t count) {
    engine_naming *naming = self;
    engine_naming_prefetch(naming, slots, count);
    for (size_t i = 0; i < count; i++) engine_naming_note_gone(naming, naming->rank->graph.keys[slots[i]]);
}

void engine_naming_ask_keeper(engine_naming *naming, engine_name_keeper *keeper, const void *context) {
    naming->keeper = keeper;
    naming->keeper_context = context;
}

const engine_part engine_naming_part = {
    .size = sizeof(engine_naming),
    .init = init,
    .release = release,
    .hear = hear,
    .on[ON_RANKS_CHANGED] = drop_foreign,
    .vertices[VERTICES_REMOVED] = note_removed,
    .pack = pack,
    .unpack = unpack,
};
