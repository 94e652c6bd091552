#include "engine/core/naming.h"

#include "engine/core/cells.h"

enum {
    KEYS_WANTED, /* [ turn ][ latest time ], then [ first choice of key ][ asker's index: 32 | length: 32 ][ bytes ] ...
                  */
    KEYS_GIVEN,  /* [ how many questions are answered ], most of them with their first choice */
    RIVAL_KEY,   /* [ asker's index ][ key ], ahead of that */
    SPELLING_WANTED, /* [ key ] */
    SPELLING         /* [ key ][ text ] */
};
enum { WANTED_TURN, WANTED_TIME, WANTED_QUESTIONS };
enum { QUESTION_KEY, QUESTION_INDEX, QUESTION_BYTES };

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

/* Names of this rank that a block has. */
typedef struct {
    uint32_t asker;
    uint64_t turn;
    io_time needed_at;
    size_t count;
    struct {
        graph_key key;
        uint64_t index;
        base_text text;
    } items[ENGINE_CHUNK];
} questions;

static void answer(engine_naming *naming, questions *asked) {
    engine_rank *rank = naming->rank;
    graph_name *first_choices[ENGINE_CHUNK];
    for (size_t i = 0; i < asked->count; i++) graph_map_prefetch(&naming->own.by_key, asked->items[i].key);
    for (size_t i = 0; i < asked->count; i++)
        base_prefetch(first_choices[i] = graph_names_find(&naming->own, asked->items[i].key));
    for (size_t i = 0; i < asked->count; i++) {
        base_text text = asked->items[i].text;
        graph_name *name = first_choices[i];
        if (!name || name->length != text.length || memcmp(name->bytes, text.bytes, text.length) != 0)
            name = graph_names_enter(&naming->own, asked->items[i].key, text);
        if (!name) {
            engine_fail_with(rank, "the name `%.*s` has the same hash as %d others, which is the limit",
                             (int)BASE_MIN(text.length, 200), text.bytes, GRAPH_RIVALS);
            asked->count = 0;
            return;
        }
        bool is_new = !name->needed_until;
        name->needed_until = BASE_MAX(name->needed_until, asked->turn + 1);
        name->needed_at = BASE_MAX(is_new ? IO_NO_TIME : name->needed_at, asked->needed_at);
        if (is_new) put_in_doubt(naming, name);
        if (BASE_UNLIKELY(name->key != asked->items[i].key))
            memcpy(net_outbox_add(&rank->service, asked->asker, naming->tag + RIVAL_KEY, 2),
                   (uint64_t[]){asked->items[i].index, name->key}, sizeof(uint64_t[2]));
    }
    if (asked->count) *net_outbox_add(&rank->service, asked->asker, naming->tag + KEYS_GIVEN, 1) = asked->count;
    asked->count = 0;
}

BASE_INLINE void add_question(engine_naming *naming, questions *asked, graph_key key, uint64_t index, base_text text) {
    asked->items[asked->count].key = key;
    asked->items[asked->count].index = index;
    asked->items[asked->count].text = text;
    if (++asked->count == ENGINE_CHUNK) answer(naming, asked);
}

static void begin_questions(questions *asked, uint32_t asker, uint64_t turn, io_time needed_at) {
    asked->asker = asker;
    asked->turn = turn;
    asked->needed_at = needed_at;
    asked->count = 0;
}

const graph_key *engine_naming_ask_keys(engine_naming *naming, const io_block *block, uint64_t turn,
                                        io_time needed_at) {
    engine_rank *rank = naming->rank;
    naming->keys_awaited = block->count ? block->name_count : 0;
    BASE_RESERVE(naming->keys, naming->keys_awaited);
    questions own;
    begin_questions(&own, rank->number, turn, needed_at);
    uint64_t tag = net_outbox_fresh_tag(&rank->service, naming->tag + KEYS_WANTED);
    for (size_t i = 0; i < naming->keys_awaited; i++) {
        base_text text = io_block_name(block, i);
        graph_key key = naming->keys.items[i] = graph_key_of_hash(io_block_name_hash(block, i));
        uint32_t peer = graph_owner(&rank->placement, key);
        if (peer == rank->number) {
            add_question(naming, &own, key, i, text);
            continue;
        }
        size_t words = QUESTION_BYTES + net_words_for(text.length);
        uint64_t *question = net_outbox_extend(&rank->service, peer, tag, words);
        if (!question) {
            question = net_outbox_begin(&rank->service, peer, tag, WANTED_QUESTIONS + words);
            question[WANTED_TURN] = turn;
            question[WANTED_TIME] = (uint64_t)needed_at;
            question += WANTED_QUESTIONS;
        }
        question[words - 1] = 0;
        question[QUESTION_KEY] = key;
        question[QUESTION_INDEX] = i << 32 | text.length;
        memcpy(question + QUESTION_BYTES, text.bytes, text.length);
    }
    answer(naming, &own);
    return naming->keys.items;
}

bool engine_naming_has_keys(const engine_naming *naming) { return !naming->keys_awaited; }

static void give_keys(engine_naming *naming, const engine_message *run) {
    questions asked;
    begin_questions(&asked, run->peer, run->words[WANTED_TURN], (io_time)run->words[WANTED_TIME]);
    for (const uint64_t *question = run->words + WANTED_QUESTIONS; question < run->words + run->length;) {
        base_text text = {(const char *)(question + QUESTION_BYTES), (uint32_t)question[QUESTION_INDEX]};
        add_question(naming, &asked, question[QUESTION_KEY], question[QUESTION_INDEX] >> 32, text);
        question += QUESTION_BYTES + net_words_for(text.length);
    }
    answer(naming, &asked);
}

void engine_naming_prefetch(const engine_naming *naming, const graph_slot *slots, size_t count) {
    const graph_names *names = names_of(naming);
    const graph_key *keys = naming->rank->graph.keys;
    if (!names->by_key.count) return;
    for (size_t i = 0; i < count; i++) graph_map_prefetch(&names->by_key, keys[slots[i]]);
    for (size_t i = 0; i < count; i++) base_prefetch(graph_names_find(names, keys[slots[i]]));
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
    case KEYS_WANTED: give_keys(naming, message); break;
    case KEYS_GIVEN:
        for (; record < end; record++) naming->keys_awaited -= *record;
        break;
    case RIVAL_KEY:
        for (; record < end; record += 2) naming->keys.items[record[0]] = record[1];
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
    for (size_t i = 0; i < count; i++) base_prefetch(due[i].name);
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
