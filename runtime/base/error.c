#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

remo_status base_fail(base_error *error, remo_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    for (char *c = error->message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f) *c = '?';
    return error->status = status;
}
