#include "base/bytes.h"

#include <stdarg.h>
#include <stdio.h>

void base_bytes_printf(base_bytes *bytes, const char *format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    vsnprintf(base_bytes_room(bytes, length), length + 1, format, again);
    bytes->count += length;
    va_end(again);
    va_end(arguments);
}
