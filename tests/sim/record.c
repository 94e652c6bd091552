#include "sim/record.h"

#include <inttypes.h>
#include <stdio.h>

void sim_record_hear(sim_record *record, engine_feed feed, uint64_t number, base_text line) {
    char *text = base_copy_text(line.bytes, line.length), *ending = base_format(",\"seq\":%" PRIu64 "}", number);
    size_t heard = record->lines[feed].count;
    if (!strstr(text, ending) || !number || number > heard + 1)
        SIM_FAULT(record, "after line %zu of a feed came line %" PRIu64 ": %.500s", heard, number, text);
    else if (number <= heard && (!record->resumptions || strcmp(text, record->lines[feed].items[number - 1]) != 0))
        SIM_FAULT(record, "%.400s came after %.400s", text, record->lines[feed].items[number - 1]);
    if (number == heard + 1)
        BASE_PUSH(record->lines[feed], text);
    else
        free(text);
    free(ending);
}

void sim_record_undo(sim_record *record, uint64_t events, size_t program_sets) {
    size_t kept = 0;
    for (size_t i = 0; i < record->answers.count; i++) {
        sim_answer answer = record->answers.items[i];
        if (answer.events <= events && answer.last_program_set < program_sets)
            record->answers.items[kept++] = answer;
        else
            free(answer.text);
    }
    record->answers.count = kept;
    record->program_sets.count = program_sets;
}

sim_events sim_record_stream(const sim_record *record, const sim_scenario *scenario) {
    sim_events stream = {0};
    size_t next = 0, end = scenario->events.count - (scenario->posts_cut_in ? scenario->posted : 0);
    for (size_t i = 0; i < record->posts.count && scenario->posts_cut_in; i++) {
        sim_post post = record->posts.items[i];
        while (next < end && stream.count + post.to - post.from < post.end)
            BASE_PUSH(stream, scenario->events.items[next++]);
        while (post.from < post.to) BASE_PUSH(stream, scenario->events.items[post.from++]);
    }
    while (next < end) BASE_PUSH(stream, scenario->events.items[next++]);
    return stream;
}

void sim_record_free(sim_record *record) {
    for (size_t i = 0; i < record->answers.count; i++) free(record->answers.items[i].text);
    for (engine_feed feed = 0; feed < ENGINE_FEEDS; feed++) {
        for (size_t i = 0; i < record->lines[feed].count; i++) free(record->lines[feed].items[i]);
        free(record->lines[feed].items);
    }
    free(record->answers.items);
    free(record->program_sets.items);
    free(record->posts.items);
}

char *sim_read_file(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) return NULL;
    base_bytes text = {0};
    char part[4096];
    for (size_t length; (length = fread(part, 1, sizeof part, file));) base_bytes_add(&text, part, length);
    base_bytes_add(&text, "", 1);
    fclose(file);
    return text.items;
}
