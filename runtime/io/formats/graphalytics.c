/* LDBC Graphalytics keeps a graph in two files: NAME.v lists a vertex a line, and NAME.e is a plain edge list. */
#include "io/formats/format.h"

#include <sys/stat.h>

#include "io/values/ending.h"

char *io_vertex_list_beside(const char *path) {
    base_text ending = io_ending_uncompressed(path);
    if (!io_text_is(ending, "e")) return NULL;
    char *beside = base_format("%s", path);
    beside[ending.bytes - path] = ending.bytes[0] == 'e' ? 'v' : 'V';
    struct stat found;
    if (!stat(beside, &found) && S_ISREG(found.st_mode)) return beside;
    free(beside);
    return NULL;
}

static io_verdict detect(io_head *head) {
    if (!head->forced) {
        io_cursor cursor = head->start;
        base_text line;
        if (!io_text_is(head->ending, "v") || io_columns_map(&head->reader->columns)) return IO_OTHER_FORMAT;
        if (!io_head_content_line(head, &cursor, &line) && head->needs_more) return IO_UNDECIDED;
        base_text first = io_text_word(&line);
        if (io_text_word(&line).length || memchr(first.bytes, ',', first.length))
            return io_head_refuse(head, cursor.lines,
                                  "a .v file lists one vertex a line, and this line has more; say --format edges, or "
                                  "--format vertices to read the first word alone");
    }
    io_head_describe(head, "a list of vertices");
    return IO_ACCEPTED;
}

static bool read_line(io_reader *reader, base_text line) {
    reader->block->tally.entries++;
    io_reader_add(reader, false, io_text_word(&line), io_text_of(""), 1);
    return true;
}

const io_format io_format_vertex_list = {.names = "vertices", .detect = detect, .read_line = read_line};
