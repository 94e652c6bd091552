#include "cli/diagnostics.h"

#include <stdio.h>

enum { SHORTEST_RULE = 40 };

static void sort_line(cli_diagnostics *self) {
    size_t length = self->line.count;
    BASE_PUSH(self->line, '\0');
    const char *line = self->line.items;
    size_t dashes = strspn(line, "-");
    bool is_rule = dashes >= SHORTEST_RULE && line[dashes] == '\n';
    if (is_rule || (self->in_box && strncmp(line, "remo: ", strlen("remo: ")) != 0)) {
        base_bytes_add(&self->boxes, line, length);
    } else if (!strstr(line, "run: Forwarding signal ")) {
        fwrite(line, 1, length, stderr);
        self->ranks_have_written = true;
    }
    self->in_box ^= is_rule;
    self->line.count = 0;
}

void cli_diagnostics_add(cli_diagnostics *diagnostics, const char *bytes, size_t length) {
    for (size_t i = 0; i < length; i++) {
        BASE_PUSH(diagnostics->line, bytes[i]);
        if (bytes[i] == '\n') sort_line(diagnostics);
    }
}

void cli_diagnostics_finish(cli_diagnostics *diagnostics, bool unexplained) {
    if (diagnostics->line.count) sort_line(diagnostics);
    if (unexplained && !diagnostics->ranks_have_written && diagnostics->boxes.count)
        fwrite(diagnostics->boxes.items, 1, diagnostics->boxes.count, stderr);
    free(diagnostics->line.items);
    free(diagnostics->boxes.items);
}
