/* What an event has beside its ends and weight: a time and properties. They are gathered while its line is read, and
 * reach the block only with the event, so that a bad line leaves nothing behind. */
#ifndef IO_FORMATS_DETAILS_H
#define IO_FORMATS_DETAILS_H

#include "io/formats/options.h"

typedef struct {
    io_time time;
    bool is_date, time_unread;

    bool has_properties; /* the rest means nothing without it */
    double numbers[IO_MAX_PROPERTIES];
    bool named_exactly[IO_MAX_PROPERTIES];
    base_bytes json; /* without its closing brace */
    BASE_VECTOR(base_text) keys;
} io_details;

typedef enum { IO_VALUE_AS_IT_LOOKS, IO_VALUE_STRING } io_value_kind;

static inline bool io_wants_properties(const io_options *options) {
    return options->keeps_properties || options->property_count;
}

static inline void io_details_start(io_details *details) {
    details->time = IO_NO_TIME;
    details->time_unread = details->has_properties = false;
}

static inline bool io_details_are_empty(const io_details *details) {
    return details->time == IO_NO_TIME && !details->time_unread && !details->has_properties;
}

/* Gives them to the event added last. */
void io_details_attach(io_details *details, const io_options *options, io_block *block);
void io_details_free(io_details *details);

#endif
