/* Prints the events of one input, to see how a file is read: io_dump FILE [--columns X] [--format X] [FLAG ...] */
#include <inttypes.h>
#include <stdio.h>

#include "io/transcript.h"

static bool parse_arguments(int count, char **arguments, io_options *options) {
    for (int i = 2; i < count; i++) {
        if (!strcmp(arguments[i], "--columns") && i + 1 < count)
            options->columns = arguments[++i];
        else if (!strcmp(arguments[i], "--format") && i + 1 < count)
            options->format = arguments[++i];
        else if (!strcmp(arguments[i], "--header"))
            options->header = IO_HEADER_PRESENT;
        else if (!strcmp(arguments[i], "--no-header"))
            options->header = IO_HEADER_ABSENT;
        else if (!strcmp(arguments[i], "--skip-bad"))
            options->skip_bad = true;
        else if (!strcmp(arguments[i], "--weights"))
            options->needs_weights = true;
        else
            return false;
    }
    return count > 1;
}

int main(int count, char **arguments) {
    io_options options = {0};
    if (!parse_arguments(count, arguments, &options)) {
        fputs("usage: io_dump FILE [--columns X] [--format X] [--[no-]header] [--skip-bad] [--weights]\n", stderr);
        return REMO_WRONG_CALL;
    }
    transcript result = transcript_of_split(arguments[1], &options);
    if (result.failed) {
        fprintf(stderr, "line %" PRIu64 ": %s\n", result.fault_line, result.fault);
    } else {
        puts(transcript_events(&result));
        fprintf(stderr, "%" PRIu64 " events; %s\n", result.event_count, result.description);
    }
    transcript_free(&result);
    return result.failed ? REMO_FAILED : REMO_OK;
}
