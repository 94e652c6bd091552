#include "gen/argument.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>

#include "base/bytes.h"

remo_status argument_count(const char *option, const char *text, uint64_t least, uint64_t most, uint64_t *count,
                           base_error *error) {
    char *end;
    errno = 0;
    uint64_t number = strtoull(text, &end, 10);
    uint64_t unit = *end == 'k' ? 1000 : *end == 'M' ? 1000000 : *end == 'G' ? 1000000000 : 1;
    if (!isdigit((unsigned char)*text) || errno || end[unit > 1] || number > most / unit || number * unit < least)
        return base_fail(error, REMO_WRONG_CALL, "--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                         option, least, most, text);
    *count = number * unit;
    return REMO_OK;
}

remo_status argument_choice(const char *what, const char *text, const char *const *names, int *choice,
                            base_error *error) {
    for (*choice = 0; names[*choice]; ++*choice)
        if (!strcmp(text, names[*choice])) return REMO_OK;
    *choice = 0;
    base_bytes list = {0};
    for (size_t i = 0; names[i]; i++)
        base_bytes_printf(&list, "%s%s", !i ? "" : names[i + 1] ? ", " : " or ", names[i]);
    base_fail(error, REMO_WRONG_CALL, "%s must be %s, not '%s'", what, list.items, text);
    free(list.items);
    return REMO_WRONG_CALL;
}

remo_status argument_refused(int code, char **argv, base_error *error) {
    const char *word = argv[optind - 1];
    if (code == ':') return base_fail(error, REMO_WRONG_CALL, "%s needs a value", word);
    if (optopt > 0 && optopt < 128) return base_fail(error, REMO_WRONG_CALL, "unknown option '-%c'", optopt);
    return base_fail(error, REMO_WRONG_CALL, "unknown option '%s'", word);
}
