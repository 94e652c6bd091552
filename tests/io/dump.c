/* Prints the events of one input, to see how a file is read: io_dump FILE [--columns X] [--format X] [FLAG ...] */
#include <inttypes.h>
#include <locale.h>
#include <stdio.h>

#include "io/transcript.h"
#include "io/values/text.h"

static bool parse_arguments(int count, char **arguments, io_options *options) {
    bool valid = count > 1;
    base_error error;
    for (int i = 2; i < count && valid; i++) {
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
        else if (!strcmp(arguments[i], "--times"))
            options->needs_times = true;
        else if (!strcmp(arguments[i], "--properties"))
            options->keeps_properties = true;
        else if (!strcmp(arguments[i], "--time-format") && i + 1 < count)
            options->time.format = arguments[++i];
        else if (!strcmp(arguments[i], "--time-unit") && i + 1 < count)
            valid = !io_time_unit_parse(io_text_of(arguments[++i]), &options->time.unit_nanoseconds, &error);
        else
            valid = false;
    }
    return valid;
}

int main(int count, char **arguments) {
    setlocale(LC_ALL, ""); /* as a program that embeds the library may */
    io_options options = {0};
    if (!parse_arguments(count, arguments, &options)) {
        fputs("usage: io_dump FILE [--columns X] [--format X] [--[no-]header] [--skip-bad] [--weights]\n"
              "               [--times] [--time-format X] [--time-unit X] [--properties]\n",
              stderr);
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
