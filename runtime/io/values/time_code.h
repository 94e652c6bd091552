/* What reading text needs of the code of times. */
#ifndef IO_VALUES_TIME_CODE_H
#define IO_VALUES_TIME_CODE_H

#include "io/values/time.h"

/* `tenths` has one more decimal than a span, and is cut off behind it, so that this is the only rounding. IO_NO_TIME or
 * IO_END_OF_TIME if it is out of range. */
io_time io_time_nearest(io_span tenths);

#endif
