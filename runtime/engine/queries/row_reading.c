#include "engine/queries/row_reading.h"

#include "engine/core/cells.h"
#include "engine/queries/row_table.h"

typedef struct {
    const engine_directory *directory;
    engine_fetches *fetches;
    size_t gets_used;
    engine_row_outcome outcome;
    uint64_t *record; /* the last one found */
    graph_names glossary;
} reading;

void engine_fetches_clear(engine_fetches *fetches) {
    while (fetches->gets.count) net_get_free(fetches->gets.items[--fetches->gets.count].get);
}

static bool fetch(reading *self, const engine_source *source, size_t offset, size_t count, uint64_t *to) {
    engine_fetches *fetches = self->fetches;
    if (source->words) {
        for (size_t i = 0; i < count; i++) to[i] = __atomic_load_n(&source->words[offset + i], __ATOMIC_ACQUIRE);
        return true;
    }
    if (fetches->net && source->view && self->gets_used == fetches->gets.count)
        BASE_PUSH(fetches->gets,
                  (engine_fetch){source->view, offset, net_view_get(fetches->net, source->view, offset, count)});
    const engine_fetch *next = self->gets_used < fetches->gets.count ? &fetches->gets.items[self->gets_used++] : NULL;
    if (!next || !next->get->done) self->outcome = ENGINE_ROW_AWAITS_GET;
    /* What was read through a pointer may have changed since the last try, and lead elsewhere. */
    else if (next->get->failed || next->view != source->view || next->offset != offset || next->get->count != count)
        self->outcome = ENGINE_ROW_CHANGED_MEANWHILE;
    else
        memcpy(to, next->get->words, count * sizeof *to);
    return !self->outcome;
}

static size_t row_words(const reading *self) { return self->directory->programs->row_words; }

static base_text name_in_record(const reading *self, uint64_t place) {
    return (base_text){(const char *)(self->record + row_words(self) + 2), place % (1 << ROW_TABLE_NAME_BITS)};
}

static bool fetch_record(reading *self, const engine_source *source, const uint64_t *entry) {
    size_t words = row_words(self) + 2 + net_words_for(name_in_record(self, entry[1]).length);
    if (entry[1] && !fetch(self, source, entry[1] >> ROW_TABLE_NAME_BITS, words, self->record)) return false;
    if (!entry[1] ||
        self->record[1 + row_words(self)] != engine_row_table_check(entry[0], self->record, row_words(self)))
        self->outcome = ENGINE_ROW_CHANGED_MEANWHILE;
    return !self->outcome;
}

/* By its key or, if `*name` is not empty, by that, whose first choice of key is given. Returns the key and sets the
 * name, if the vertex is present. */
static graph_key find(reading *self, graph_key key, base_text *name, uint64_t *position) {
    const engine_source *source = &self->directory->sources[graph_owner(&self->directory->placement, key)];
    uint64_t line[ROW_TABLE_LINE_ENTRIES * ROW_TABLE_ENTRY_WORDS];
    for (size_t place = engine_row_table_home(source->bits, key);;
         place = (place + ROW_TABLE_LINE_ENTRIES) & (((size_t)1 << source->bits) - 1)) {
        if (!fetch(self, source, place * ROW_TABLE_ENTRY_WORDS, BASE_COUNT(line), line)) return 0;
        for (const uint64_t *entry = line; entry < line + BASE_COUNT(line); entry += ROW_TABLE_ENTRY_WORDS) {
            if (!*entry) return 0;
            if ((name->length ? graph_key_without_rival(*entry) : *entry) != key) continue;
            if (!fetch_record(self, source, entry)) return 0;
            base_text found = name_in_record(self, entry[1]);
            if (name->length && (found.length != name->length || memcmp(found.bytes, name->bytes, found.length) != 0))
                continue;
            *position = BASE_MAX(*position, self->record[0] >> 1);
            if (!(self->record[0] & 1)) continue;
            *name = found;
            return *entry;
        }
    }
}

/* The vertex is there in the answer that the row is from; if it is not found, one of the two has moved on. */
static void spell(void *context, graph_key key) {
    reading *self = context;
    if (self->outcome || !graph_key_is_named(key) || graph_names_find(&self->glossary, key) ||
        graph_names_find(&self->directory->programs->names, key))
        return;
    base_text name = {0};
    if (find(self, key, &name, &(uint64_t){0}))
        graph_names_note(&self->glossary, key, name);
    else if (!self->outcome)
        self->outcome = ENGINE_ROW_CHANGED_MEANWHILE;
}

static void write_reply(reading *self, graph_key key, engine_request *request) {
    const engine_programs *programs = self->directory->programs;
    remo_word *row = memcpy(base_alloc(row_words(self), sizeof *row), self->record + 1, row_words(self) * sizeof *row);
    engine_row_each_vertex(programs, row, spell, self);
    if (!self->outcome) {
        engine_cells cells;
        engine_cells_init(&cells, programs);
        cells.cells[0].id = engine_id_of_name(request->ids[0]);
        engine_cells_fill(&cells, key, row, &self->glossary);
        io_row_write(&request->reply, IO_JSONL, (const char *const *)programs->columns.items, cells.cells,
                     programs->columns.count);
        engine_cells_free(&cells);
    }
    graph_names_free(&self->glossary);
    free(row);
}

engine_row_outcome engine_row_read(const engine_directory *directory, engine_fetches *fetches,
                                   engine_request *request) {
    reading self = {.directory = directory, .fetches = fetches};
    self.record = base_resize(NULL, row_words(&self) + 2 + net_words_for(IO_MAX_NAME_BYTES), sizeof(uint64_t));
    base_text id = request->ids[0];
    graph_key key = id.length ? engine_first_choice(id) : 0;
    base_text name = graph_key_is_named(key) ? id : (base_text){0};
    if (!fetches->gets.count) fetches->position = directory->position;
    request->events = fetches->position;
    if (key) key = find(&self, key, &name, &request->events);
    if (key) write_reply(&self, key, request);
    free(self.record);
    if (self.outcome) return self.outcome;
    request->verdict = key ? ENGINE_DONE : ENGINE_NOT_FOUND;
    if (!key) base_fail(&request->error, REMO_FAILED, "the graph has no such vertex");
    return ENGINE_ROW_ANSWERED;
}
