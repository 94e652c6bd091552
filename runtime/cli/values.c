#include "cli/values.h"

#include <strings.h>

#include "io/values/block.h"

bool cli_parse_count(const char *text, uint64_t *count) {
    return io_id_is_number((base_text){text, strlen(text)}, count) && *count;
}

bool cli_parse_duration(const char *text, uint64_t *nanoseconds) {
    static const struct {
        const char *name;
        double nanoseconds;
    } units[] = {{"ms", 1e6}, {"s", 1e9}, {"m", 60e9}, {"h", 3600e9}};
    double amount = 0, scale = 1;
    for (; *text >= '0' && *text <= '9'; text++) amount = 10 * amount + (*text - '0');
    if (*text == '.')
        for (text++; *text >= '0' && *text <= '9'; text++) amount += (*text - '0') * (scale /= 10);
    for (size_t i = 0; i < BASE_COUNT(units); i++) {
        double total = amount * units[i].nanoseconds;
        if (strcmp(text, units[i].name) != 0 || total < 1 || total > 1e18) continue;
        *nanoseconds = (uint64_t)total;
        return true;
    }
    return false;
}

bool cli_parse_size(const char *text, uint64_t *bytes) {
    static const char units[] = "KMGT";
    size_t digits = strspn(text, "0123456789");
    const char *unit = text[digits] ? strchr(units, text[digits] & ~0x20) : NULL,
               *rest = text + digits + (unit != NULL);
    unsigned shift = unit ? 10 * (unsigned)(unit - units + 1) : 0;
    if ((unit && !*unit) || (*rest && strcasecmp(rest, "B") != 0 && !(unit && strcasecmp(rest, "iB") == 0)) ||
        !io_id_is_number((base_text){text, digits}, bytes) || !*bytes || *bytes > UINT64_MAX >> shift)
        return false;
    *bytes <<= shift;
    return true;
}

bool cli_parse_range(const char *text, uint32_t *least, uint32_t *most) {
    size_t length = strcspn(text, ":");
    uint64_t low, high;
    if (!text[length] || !io_id_is_number((base_text){text, length}, &low) ||
        !cli_parse_count(text + length + 1, &high) || !low || low > high || high > UINT32_MAX)
        return false;
    *least = (uint32_t)low;
    *most = (uint32_t)high;
    return true;
}
