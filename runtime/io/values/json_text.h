/* JSON as text, where it is passed on as it was written. */
#ifndef IO_VALUES_JSON_TEXT_H
#define IO_VALUES_JSON_TEXT_H

#include "io/values/text.h"

/* `7` and `-1.5e3`, but not `007`, `+7` or `.5`. */
bool io_json_is_number(base_text text);
/* An object of one or more numbers and strings, in UTF-8, with no blanks between them. */
bool io_json_is_flat_object(base_text text);
/* Takes the next member off a valid object whose opening brace is gone, and returns the text of its value. */
base_text io_json_take_member(base_text *rest);

#endif
