/* Converts between times and the words that stand for them, as time.h draws it. */
#include "io/values/time.h"

#define MIDDLE_TIMES (INT64_C(1) << 43)
#define MIDDLE_STEP INT64_C(100000)
#define FIRST_MIDDLE_WORD (IO_FINE_TIMES * IO_SPAN_UNIT)
#define FIRST_WHOLE_WORD (FIRST_MIDDLE_WORD + (MIDDLE_TIMES - IO_FINE_TIMES) * (IO_SPAN_UNIT / MIDDLE_STEP))

/* A range of values with one step. */
typedef struct {
    io_span first_value;
    int64_t first_word, step;
} band;

static const band FINE = {0, 0, 1}, MIDDLE = {FIRST_MIDDLE_WORD, FIRST_MIDDLE_WORD, MIDDLE_STEP},
                  WHOLE = {(io_span)MIDDLE_TIMES * IO_SPAN_UNIT, FIRST_WHOLE_WORD, IO_SPAN_UNIT};

static const band *band_of(io_span size) {
    return size < MIDDLE.first_value ? &FINE : size < WHOLE.first_value ? &MIDDLE : &WHOLE;
}

static io_time signed_word(io_span word, bool negative) {
    if (word >= IO_END_OF_TIME) return negative ? IO_NO_TIME : IO_END_OF_TIME;
    return (io_time)(negative ? -word : word);
}

io_span io_time_value(io_time time) {
    io_span word = time < 0 ? -(io_span)time : time;
    const band *in = word < MIDDLE.first_word ? &FINE : word < WHOLE.first_word ? &MIDDLE : &WHOLE;
    io_span size = in->first_value + (word - in->first_word) * in->step;
    return time < 0 ? -size : size;
}

io_time io_time_of_whole(uint64_t number) {
    if (number < IO_FINE_TIMES) return (io_time)number * IO_SPAN_UNIT;
    if (number < MIDDLE_TIMES)
        return FIRST_MIDDLE_WORD + ((io_time)number - IO_FINE_TIMES) * (IO_SPAN_UNIT / MIDDLE_STEP);
    return signed_word((io_span)FIRST_WHOLE_WORD + number - MIDDLE_TIMES, false);
}

io_time io_time_floor(io_span value) {
    if (value > -MIDDLE.first_value && value < MIDDLE.first_value) return (io_time)value;
    if (value < io_time_value(IO_NO_TIME)) return IO_NO_TIME;
    io_span size = value < 0 ? -value : value;
    const band *in = band_of(size);
    return signed_word(in->first_word + (size - in->first_value + (value < 0 ? in->step - 1 : 0)) / in->step,
                       value < 0);
}

io_time io_time_nearest(io_span tenths) {
    io_span size = tenths < 0 ? -tenths : tenths;
    const band *in = band_of(size / 10);
    io_span step = (io_span)10 * in->step;
    return signed_word(in->first_word + (size - 10 * in->first_value + step / 2) / step, tenths < 0);
}

double io_time_to_f64(io_time time) {
    const int64_t exact = INT64_C(1) << 53;
    if (time > -exact && time < exact) return (double)time / (double)IO_SPAN_UNIT;
    io_span value = io_time_value(time);
    int64_t whole = (int64_t)(value / IO_SPAN_UNIT);
    return (double)whole + (double)(int64_t)(value - (io_span)whole * IO_SPAN_UNIT) / (double)IO_SPAN_UNIT;
}
