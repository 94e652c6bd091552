/* Quick checks that a text is JSON, for text that is passed on as it is. */
#ifndef IO_JSON_TEXT_H
#define IO_JSON_TEXT_H

#include "io/text.h"

/* `7` and `-1.5e3`, but not `007`, `+7` or `.5`. */
bool io_json_is_number(base_text text);
/* An object of one or more numbers and strings, in UTF-8, with no blanks between them. */
bool io_json_is_flat_object(base_text text);

#endif
