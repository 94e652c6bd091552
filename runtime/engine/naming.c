#include "engine/naming.h"

#include "engine/cells.h"

struct engine_naming {
    engine_rank *rank;
    graph_names own;
    BASE_VECTOR(graph_name *) doubtful; /* new, or their vertex was removed */
    uint64_t swept_turn;

    BASE_VECTOR(graph_key) keys;
    size_t keys_awaited, spellings_awaited;
    graph_names glossary;
};

engine_naming *engine_naming_create(engine_rank *rank) {
    engine_naming *naming = base_alloc(1, sizeof *naming);
    naming->rank = rank;
    /* Parameters already hold these keys, so the names must keep them for good. */
    const engine_programs *programs = rank->config->programs;
    for (size_t i = 0; i < programs->citations.count; i++) {
        graph_key key = programs->citations.items[i].key;
        if (!graph_key_is_named(key) || !engine_owns(rank, key)) continue;
        graph_name *name =
            graph_names_note(&naming->own, key, graph_name_text(graph_names_find(&programs->names, key)));
        name->listed = true;
    }
    return naming;
}

void engine_naming_destroy(engine_naming *naming) {
    graph_names_free(&naming->own);
    graph_names_free(&naming->glossary);
    free(naming->doubtful.items);
    free(naming->keys.items);
    free(naming);
}

const graph_key *engine_naming_ask_keys(engine_naming *naming, const io_block *block, uint64_t turn) {
    engine_rank *rank = naming->rank;
    naming->keys_awaited = block->count ? block->name_count : 0;
    BASE_RESERVE(naming->keys, naming->keys_awaited);
    for (size_t i = 0; i < naming->keys_awaited; i++) {
        base_text text = io_block_name(block, i);
        graph_key first_choice = graph_key_of_name(text);
        uint64_t *question = net_outbox_add(&rank->service, graph_owner(&rank->placement, first_choice),
                                            SERVICE_KEY_WANTED, 3 + engine_text_words(text.length));
        question[0] = first_choice;
        question[1] = turn;
        question[2] = i;
        engine_text_write(question + 3, text);
    }
    return naming->keys.items;
}

bool engine_naming_has_keys(const engine_naming *naming) { return !naming->keys_awaited; }

static void doubt(engine_naming *naming, graph_name *name) {
    if (!name->listed) BASE_PUSH(naming->doubtful, name);
    name->listed = true;
}

static const uint64_t *next_question(const uint64_t *question) { return question + 3 + engine_text_words(question[3]); }

static void give_keys(engine_naming *naming, uint32_t peer, const net_run *run) {
    const uint64_t *end = run->words + run->length, *question;
    for (question = run->words; question < end; question = next_question(question))
        graph_map_prefetch(&naming->own.by_key, question[0]);
    for (question = run->words; question < end; question = next_question(question))
        __builtin_prefetch(graph_names_find(&naming->own, question[0]), 1);
    for (question = run->words; question < end; question = next_question(question)) {
        base_text text = engine_text_read(question + 3);
        graph_name *name = graph_names_enter(&naming->own, question[0], text);
        if (!name) {
            base_error error;
            base_fail(&error, REMO_FAILED, "the name `%.*s` has the same hash as %d others, which is the limit",
                      (int)BASE_MIN(text.length, 200), text.bytes, GRAPH_RIVALS);
            engine_fail(naming->rank, &error);
            return;
        }
        if (!name->needed_until) doubt(naming, name);
        name->needed_until = BASE_MAX(name->needed_until, question[1] + 1);
        uint64_t *answer = net_outbox_add(&naming->rank->service, peer, SERVICE_KEY, 2);
        answer[0] = question[2];
        answer[1] = name->key;
    }
}

base_text engine_naming_own(const engine_naming *naming, graph_key key) {
    return graph_name_text(graph_names_find(&naming->own, key));
}

void engine_naming_note_gone(engine_naming *naming, graph_key key) {
    doubt(naming, graph_names_find(&naming->own, key));
}

graph_key engine_naming_find_own(const engine_naming *naming, graph_key first_choice, base_text text) {
    const graph_name *name = graph_names_look_up(&naming->own, first_choice, text);
    return name ? name->key : 0;
}

void engine_naming_ask_spelling(engine_naming *naming, graph_key key) {
    engine_rank *rank = naming->rank;
    if (!graph_key_is_named(key) || graph_names_find(&naming->glossary, key)) return;
    graph_names_note(&naming->glossary, key, (base_text){0});
    *net_outbox_add(&rank->service, graph_owner(&rank->placement, key), SERVICE_SPELLING_WANTED, 1) = key;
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
        net_outbox_add(&naming->rank->service, peer, SERVICE_SPELLING, 1 + engine_text_words(text.length));
    answer[0] = key;
    engine_text_write(answer + 1, text);
}

void engine_naming_hear(engine_naming *naming, uint32_t peer, const net_run *run) {
    const uint64_t *record = run->words, *end = record + run->length;
    switch (run->tag) {
    case SERVICE_KEY_WANTED: give_keys(naming, peer, run); break;
    case SERVICE_KEY:
        for (; record < end; record += 2, naming->keys_awaited--) naming->keys.items[record[0]] = record[1];
        break;
    case SERVICE_SPELLING_WANTED:
        for (; record < end; record++) spell(naming, peer, *record);
        break;
    default:
        for (; record < end; record += 1 + engine_text_words(record[1]), naming->spellings_awaited--)
            graph_names_note(&naming->glossary, record[0], engine_text_read(record + 1));
    }
}

bool engine_naming_spelt(const engine_naming *naming) { return !naming->spellings_awaited; }

graph_names *engine_naming_glossary(engine_naming *naming) { return &naming->glossary; }

void engine_naming_end_cut(engine_naming *naming) {
    const engine_rank *rank = naming->rank;
    if (naming->glossary.by_key.count) graph_names_free(&naming->glossary);
    if (naming->swept_turn == rank->turn) return; /* once a turn is enough, however many cuts it has */
    naming->swept_turn = rank->turn;
    size_t kept = 0;
    for (size_t i = 0; i < naming->doubtful.count; i++) {
        graph_name *name = naming->doubtful.items[i];
        if (graph_vertex_find(&rank->graph, name->key) != GRAPH_NO_SLOT)
            name->listed = false;
        else if (name->needed_until > rank->turn)
            naming->doubtful.items[kept++] = name;
        else
            graph_names_remove(&naming->own, name);
    }
    naming->doubtful.count = kept;
}
