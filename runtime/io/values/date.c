/* The calendar. */
#include "io/values/date.h"

enum { DAY_SECONDS = 86400, LAST_YEAR = 9999, DAYS_BEFORE_1970 = 719528 };

static bool is_leap(int year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

/* Month 13 stands for the end of the year. */
static int days_before_month(int year, int month) {
    static const int days[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    return days[month - 1] + (month > 2 && is_leap(year));
}

static int days_before_year(int year) { return 365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400; }

static io_instant start_of_year(int year) {
    return (io_instant)(days_before_year(year) - DAYS_BEFORE_1970) * DAY_SECONDS * IO_INSTANT_SECOND;
}

remo_status io_date_instant(const io_date *date, io_instant *instant, base_error *error) {
    int month = date->counts_days ? 1 : date->month;
    if (month < 1 || month > 12) return base_fail(error, REMO_FAILED, "there is no month %d", month);
    int first_day = days_before_month(date->year, month);
    int days = days_before_month(date->year, date->counts_days ? 13 : month + 1) - first_day;
    if (date->day < 1 || date->day > days)
        return base_fail(error, REMO_FAILED, "that %s has no day %d", date->counts_days ? "year" : "month", date->day);
    bool ends_day = date->hour == 24 && !date->minute && !date->second && !date->attoseconds;
    if ((date->hour > 23 && !ends_day) || date->minute > 59 || date->second > 60)
        return base_fail(error, REMO_FAILED, "no day has the time %02d:%02d:%02d", date->hour, date->minute,
                         date->second);
    int minutes = ((first_day + date->day - 1) * 24 + date->hour) * 60 + date->minute - date->minutes_east;
    *instant =
        start_of_year(date->year) + (io_instant)(minutes * 60 + date->second) * IO_INSTANT_SECOND + date->attoseconds;
    return REMO_OK;
}

bool io_instant_has_date(io_instant instant) {
    return instant >= start_of_year(0) && instant < start_of_year(LAST_YEAR + 1);
}

io_date io_date_of(io_instant instant) {
    instant -= start_of_year(0);
    int64_t seconds = (int64_t)(instant / IO_INSTANT_SECOND);
    int days = (int)(seconds / DAY_SECONDS), clock = (int)(seconds % DAY_SECONDS);
    io_date date = {.year = days / 366,
                    .month = 1,
                    .hour = clock / 3600,
                    .minute = clock / 60 % 60,
                    .second = clock % 60,
                    .attoseconds = (int64_t)(instant % IO_INSTANT_SECOND)};
    while (days_before_year(date.year + 1) <= days) date.year++;
    days -= days_before_year(date.year);
    while (days_before_month(date.year, date.month + 1) <= days) date.month++;
    date.day = days - days_before_month(date.year, date.month) + 1;
    return date;
}
