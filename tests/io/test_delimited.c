/* The fast path for CSV and TSV reads every table as the general path does, with each kind of scan. */
#include "io/cases.h"

#include <inttypes.h>

#include "base/hash.h"
#include "io/formats/format.h"

enum { SEEDS = 1500, PADDING = 64 };

typedef struct {
    uint64_t random;
    size_t usual_per_odd; /* how many usual fields there are for each odd one */
    base_bytes text;
} sample;

static size_t below(sample *s, size_t bound) { return base_random(&s->random) % bound; }
#define PICK(s, array) ((array)[below(s, BASE_COUNT(array))])

static void add_from(sample *s, const char *characters, size_t count) {
    while (count--) base_bytes_printf(&s->text, "%c", characters[below(s, strlen(characters))]);
}

static void add_id(sample *s) {
    static const char *const ids[] = {"alice",
                                      "bob",
                                      "a b",
                                      "7",
                                      "7.0",
                                      "7,00",
                                      "007",
                                      "0",
                                      "10.0.0.10",
                                      "source",
                                      "+",
                                      "4611686018427387902",
                                      "4611686018427387903",
                                      "18446744073709551616"};
    if (below(s, 2))
        base_bytes_add_string(&s->text, PICK(s, ids));
    else
        add_from(s, below(s, 2) ? "0123456789" : "AC0123456789", 1 + below(s, below(s, 50) ? 24 : 1200));
}

static void add_number(sample *s) {
    static const char *const numbers[] = {"1", "-0", "-2.5", "1e3", ".5", "5.", "1.200", "1,200", "0,5", "1.2.3", "."};
    if (!below(s, 5)) {
        base_bytes_add_string(&s->text, PICK(s, numbers));
        return;
    }
    add_from(s, "0123456789", 1 + below(s, 9));
    add_from(s, ".", below(s, 4) > 0);
    add_from(s, "0123456789", below(s, 9));
}

static void add_time(sample *s) {
    static const char *const days[] = {"2024-03-01", "2024-03-01", "2024-02-29", "2023-02-29", "1969-12-31",
                                       "1970-01-01", "2106-02-06", "2106-02-07", "2024/03/01", "2024-3-1  ",
                                       "  20240301", "2024-3-1 1", "2024-3-1T1", "1234567890"};
    static const char *const ends[] = {"",  "Z",  "Z",      "z",    ".25", ".123456789Z", ".1234567895",
                                       ".", ",5", "+01:00", " UTC", "ZZ"};
    if (!below(s, 4)) {
        add_number(s);
        add_from(s, "0123456789", below(s, 3) ? 0 : below(s, 12));
        return;
    }
    base_bytes_add_string(&s->text, days[below(s, 3) ? 0 : below(s, BASE_COUNT(days))]);
    if (!below(s, 10)) return;
    add_from(s, "TTTT t", 1);
    for (size_t part = 0; part < 3; part++)
        base_bytes_printf(&s->text, "%s%02zu", part ? ":" : "", below(s, part ? 62 : 26));
    base_bytes_add_string(&s->text, PICK(s, ends));
}

static void add_field(sample *s, const char *column) {
    static const char *const odd[] = {"",    "_",        " ",    "\"a,\n\"\"b\"", "\"7\"",
                                      "x=1", "amount=2", "Köln", "K\xf6ln",       "#",
                                      "%",   "\t",       "\r",   "\x7f",          "from"};
    static const char *const ops[] = {"+", "+", "-", "add", "Delete", "1", "0", "x"};
    bool is_odd = !below(s, s->usual_per_odd), is_beside = below(s, 3) == 0;
    if (is_odd && below(s, 2)) {
        base_bytes_add_string(&s->text, PICK(s, odd));
        if (!is_beside) return;
        is_odd = false;
    }
    size_t start = s->text.count;
    if (io_text_is(io_text_of(column), "op"))
        base_bytes_add_string(&s->text, PICK(s, ops));
    else if (io_text_is(io_text_of(column), "time"))
        add_time(s);
    else
        (io_text_among(io_text_of(column), "weight amount") ? add_number : add_id)(s);
    if (is_odd && is_beside) s->text.items[start + below(s, s->text.count - start)] = (char)(' ' + below(s, 95));
    if (is_odd && !is_beside) base_bytes_add_string(&s->text, PICK(s, odd));
}

/* Returns the value of --columns, to be freed, or NULL. */
static char *make_table(sample *s) {
    static const char *const optional[] = {"op", "weight", "time", "key", "amount", "Amount", "note"};
    const char *columns[2 + BASE_COUNT(optional)] = {"from", "to"};
    size_t count = 2;
    for (size_t i = 0; i < BASE_COUNT(optional); i++) {
        if (below(s, i == 5 ? 10 : 2)) continue;
        size_t place = below(s, ++count);
        columns[count - 1] = columns[place];
        columns[place] = optional[i];
    }
    const char separator = ",,\t;|"[below(s, 5)];
    bool by_position = !below(s, 3), has_header = !by_position || below(s, 2), has_key = false;
    base_bytes header = {0}, roles = {0};
    for (size_t i = 0; i < count; i++) {
        base_text name = io_text_of(columns[i]);
        const char *role = io_text_among(name, "op weight time key") ? columns[i] : "_";
        if (io_text_among(name, "from to")) role = io_text_is(name, "from") ? "src" : "dst";
        has_key |= io_text_is(name, "key");
        base_bytes_printf(&header, "%s%c", columns[i], i + 1 < count ? separator : '\n');
        base_bytes_printf(&roles, "%s%s", i ? "," : "", role);
    }
    base_bytes_printf(&s->text, "%s", has_header ? header.items : "");
    for (size_t rows = 1 + below(s, 150); rows; rows--) {
        size_t fields = below(s, s->usual_per_odd) ? count : 1 + below(s, count + 2);
        for (size_t i = 0; i < fields; i++) {
            if (i) base_bytes_add(&s->text, &separator, 1);
            add_field(s, columns[i % count]);
        }
        base_bytes_add_string(&s->text, below(s, 4) ? "\n" : "\r\n");
        if (!below(s, 500)) base_bytes_add_string(&s->text, header.items);
    }
    s->text.count -= below(s, 2);
    free(header.items);
    if (by_position) return roles.items;
    free(roles.items);
    return has_key ? base_format("key=key") : NULL;
}

/* Returns how many events there were. */
static uint64_t check_seed(uint64_t seed) {
    static const char *const numbers[] = {"amount", "weight", "key"};
    static const uint64_t units[] = {0, 0, 1000000000, 1000000};
    sample s = {.random = seed, .usual_per_odd = seed % 2 ? 12 : 200};
    char *columns = make_table(&s);
    io_options options = {.columns = columns, .property_names = numbers, .expects_numbers = true, .scan = IO_SCAN_NONE};
    options.skip_bad = below(&s, 8);
    options.needs_weights = below(&s, 2);
    options.needs_times = below(&s, 2);
    options.property_count = below(&s, 4);
    options.time.unit_nanoseconds = PICK(&s, units);
    options.time.format = below(&s, 10) ? NULL : "%Y-%d-%m %T";
    write_file("in.csv", s.text.items, s.text.count);
    transcript wanted = transcript_of_split("in.csv", &options);
    for (options.scan = 0; options.scan < IO_SCAN_NONE; options.scan++) {
        options.block_bytes = below(&s, 2) ? 0 : 100 + below(&s, 3000);
        transcript got = transcript_of_split("in.csv", &options);
        const char *difference = transcript_difference(&wanted, &got);
        if (difference) fail_msg("seed %" PRIu64 ", scan %d: %s", seed, options.scan, difference);
        transcript_free(&got);
    }
    transcript_free(&wanted);
    free(s.text.items);
    free(columns);
    return wanted.event_count;
}

TEST(seeded_tables_read_alike) {
    uint64_t events = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) events += check_seed(seed);
    assert_true(events > 25 * SEEDS);
}

TEST(the_scans_agree_on_any_bytes) {
    sample s = {.random = 1};
    for (int round = 0; round < 3000; round++) {
        char row[IO_SCANNED_BYTES + PADDING], separator = ",\t;|"[round % 4];
        size_t rarity = 1 + below(&s, 1000);
        for (size_t i = 0; i < sizeof row; i++)
            row[i] = (char)(!below(&s, rarity) ? below(&s, 256) : below(&s, 5) ? 'a' : (size_t)separator);
        uint16_t wanted[IO_SCANNED_BYTES], got[IO_SCANNED_BYTES];
        size_t count = io_row_scan_of(IO_SCAN_PORTABLE)(row, separator, wanted);
        for (io_scan_kind kind = 0; kind < IO_SCAN_PORTABLE; kind++) {
            assert_int_equal(io_row_scan_of(kind)(row, separator, got), count);
            assert_memory_equal(got, wanted, count * sizeof *got);
        }
    }
}

/* Agreement would hold too if the fast path took no row at all. */
TEST(usual_rows_take_the_fast_path) {
    static const char *const amount[] = {"amount"};
    const char text[256] = "time,from,to,amount,type\n"
                           "2024-03-01T00:00:02Z,AC01,AC0123456789ABCDEF,106.21,card\r\n"
                           "2024-03-02 00:00:00.5,7,AC01,,wire\n"
                           "17,\"quoted\",AC01,1,wire\n";
    io_reader reader = {.options = &(io_options){.property_names = amount, .property_count = 1}};
    io_head head = {.reader = &reader, .first_byte = text, .start = {text, text + strlen(text), true, 0}};
    assert_int_equal(io_columns_parse(NULL, &reader.columns, &head.refusal), REMO_OK);
    assert_int_equal(io_detect(&head, &io_format_table, false), IO_ACCEPTED);
    reader.layout = head.layout;
    assert_non_null(reader.layout.delimited.scan);

    io_block block = {0};
    io_cursor cursor = {text + head.layout.body_offset, head.start.end, true, 0};
    io_delimited_read(&reader, &cursor, cursor.end, &block);
    assert_ptr_equal(cursor.at, strstr(text, "17,"));
    transcript got = {0};
    transcript_add(&got, &block);
    assert_string_equal(transcript_events(&got),
                        "+ AC01 AC0123456789ABCDEF @1709251202 #106.21; + 7 AC01 @1709337600.5 #nan");
    assert_int_equal(block.name_count, 2);
    assert_int_equal(io_block_name_hash(&block, 1), base_hash_bytes("AC0123456789ABCDEF", 18));
    transcript_free(&got);
    io_block_free(&block);
    io_reader_free(&reader);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seeded_tables_read_alike),
        cmocka_unit_test(the_scans_agree_on_any_bytes),
        cmocka_unit_test(usual_rows_take_the_fast_path),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
