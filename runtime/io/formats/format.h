/* What a format provides, and what it works with.
 *
 * Detection reads the head of the input and leaves a layout. From then on a record means the same wherever it stands,
 * which is what lets ranks read blocks side by side. */
#ifndef IO_FORMATS_FORMAT_H
#define IO_FORMATS_FORMAT_H

#include "io/formats/columns.h"
#include "io/formats/options.h"
#include "io/formats/plain.h"

typedef struct io_format io_format;

/* What the fast path for CSV and TSV needs beside the roles. */
typedef struct {
    io_row_scan *scan; /* NULL turns the fast path off */
    size_t least_fields, most_fields;
    int number_columns[IO_MAX_PROPERTIES]; /* for each of the options' property_names; IO_NO_COLUMN for none */
} io_delimited;

typedef struct {
    const io_format *format;
    size_t body_offset;
    uint64_t lines_before_body;
    io_direction direction;
    bool has_ops, keeps_least; /* as in io_block */
    io_plain plain;
    io_delimited delimited;
    char description[384];

    /* Tables. */
    char separator;
    char decimal_mark; /* as the first fraction between semicolons has it; otherwise 0 */
    io_roles roles;
    size_t header_fields; /* 0 without a header that names the roles */
    uint64_t header_hash; /* of the header's line, to notice it when it is repeated */
    bool roles_assumed;   /* neither a header nor --columns gave the roles */
    bool third_is_time;   /* the field after the ends is the time, unless a row has both a weight and a time */
    uint64_t edges_in_comment;

    /* Formats that declare their size. Vertices count from 1 on each side; a plain graph has only side 0. */
    bool is_declared, is_bipartite;
    uint64_t declared_entries, declared_vertices[2];
    bool has_values;
    unsigned variant; /* a value that only the format interprets */
} io_layout;

/* What an event has beside its ends and weight: a time, a key and properties. They are gathered while its line is read,
 * and reach the block only with the event, so that a bad line leaves nothing behind. */
typedef struct {
    io_time time;
    bool is_date, time_unread;
    uint64_t key;

    bool has_properties; /* the fields below are valid only if this is set */
    double numbers[IO_MAX_PROPERTIES];
    bool named_exactly[IO_MAX_PROPERTIES];
    base_bytes json; /* without its closing brace */
    BASE_VECTOR(base_text) keys;
} io_details;

typedef enum { IO_VALUE_AS_IT_LOOKS, IO_VALUE_STRING } io_value_kind;

static inline bool io_wants_properties(const io_options *options) {
    return options->keeps_properties || options->property_count;
}

typedef struct {
    const io_options *options;
    io_columns columns;
    io_layout layout;

    io_block *block;
    io_cursor cursor; /* past the line being read */
    uint64_t line;    /* the number, within the block, of the line being read */
    io_fields fields, names;
    io_fields column_names; /* a table's header, kept for properties */
    io_details details;
    base_bytes decoded[2], scratch;
    bool saw_windows_1252;
    uint64_t rows, checksum; /* for a format that is read in sequence */
} io_reader;

/* The start of an input, under detection. */
typedef struct {
    io_reader *reader;
    const char *first_byte;
    io_cursor start;
    base_text ending;
    bool forced;         /* --format chose the format */
    bool needs_more;     /* a line was asked for that has not arrived, so the verdict may yet change */
    uint64_t file_bytes; /* the size of the file; 0 if unknown */
    io_layout layout;
    base_error refusal;
    uint64_t refused_line;
} io_head;

typedef enum { IO_OTHER_FORMAT, IO_UNDECIDED, IO_ACCEPTED, IO_REFUSED } io_verdict;

struct io_format {
    const char *names; /* for --format, separated by spaces */
    bool takes_columns;
    io_verdict (*detect)(io_head *head);

    /* Text. False if the record goes on past the text at hand. It is not called for comments or blank lines. */
    bool (*read_line)(io_reader *reader, base_text line);
    bool counts_lines;     /* a line's number matters, so the input is read in sequence and blank lines count */
    size_t max_line_bytes; /* 0 for IO_MAX_LINE_BYTES */

    /* Binary. */
    size_t record_bytes;

    /* Checks the totals once the input has ended. May be NULL. */
    remo_status (*check_end)(const io_reader *reader, const io_tally *total, base_error *error);
};

extern const io_format io_format_table, io_format_matrix_market, io_format_dimacs, io_format_metis, io_format_konect,
    io_format_vertex_list, io_format_jsonl, io_format_bin, io_format_wbin;

/* Detection. */

/* NULL for an unknown name. */
const io_format *io_format_named(base_text name);
/* `forced` is the format that --format names, or NULL. Never IO_OTHER_FORMAT. */
io_verdict io_detect(io_head *head, const io_format *forced, bool is_binary);

/* Each is false at the end of what has arrived. io_head_content_line skips comments and blank lines. */
bool io_head_line(io_head *head, io_cursor *cursor, base_text *line);
bool io_head_content_line(io_head *head, io_cursor *cursor, base_text *line);
void io_head_start_body(io_head *head, const io_cursor *cursor);
/* Adds one item to the description. */
void io_head_describe(io_head *head, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Lists the roles, with the names of their columns if `names` is not NULL. */
void io_head_describe_roles(io_head *head, const io_roles *roles, const io_fields *names);
io_verdict io_head_refuse(io_head *head, uint64_t line, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Reading. */

/* Reads the records that begin before `stop`, or as many of them as are whole. */
void io_reader_read_text(io_reader *reader, io_cursor *cursor, const char *stop, io_block *block);
/* Fills in what holds for every block of the input. */
void io_reader_finish_block(const io_reader *reader, io_block *block);
void io_reader_free(io_reader *reader);

typedef enum { IO_NO_NUMBER, IO_NUMBER_AMBIGUOUS, IO_NUMBER_CLEAR } io_number_form;
/* A finite number with either decimal mark. */
io_number_form io_layout_number(const io_layout *layout, base_text text, double *value);

/* An id with any fraction of zeros left off, since spreadsheets write the id 7 as 7.0. */
base_text io_layout_id(const io_layout *layout, base_text text);

/* The current line is bad: a fault, or one more skipped. Always false. */
bool io_reader_reject(io_reader *reader, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Each rejects the line and is false if its text is bad. A weight that is empty, or that nothing needs, is 1. */
bool io_reader_decode(io_reader *reader, const char *what, base_text *text, base_bytes *decoded); /* to UTF-8 */
bool io_reader_op(io_reader *reader, base_text text, bool *removes);
bool io_reader_weight(io_reader *reader, base_text text, double *weight);
/* Each adds a time or a property to the line's details. An unreadable time is bad only if times are needed. `key` is
 * borrowed until the line is done. */
bool io_reader_time(io_reader *reader, base_text text);
bool io_reader_property(io_reader *reader, base_text key, base_text value, io_value_kind kind);
/* Gives the line's details to the event added last. */
void io_reader_attach_details(io_reader *reader);
/* Adds a key to the line's details, unless the text is empty. Two texts are one key if they would be one vertex. */
bool io_reader_key(io_reader *reader, base_text text);
/* An empty `dst` makes it an event on a vertex. */
void io_reader_add(io_reader *reader, bool removes, base_text src, base_text dst, double weight);

/* The fast path for CSV and TSV. */

/* For a table whose layout is otherwise complete. `names` is its header, and is empty if it has none. */
io_delimited io_delimited_of(const io_layout *layout, const io_fields *names, const io_options *options);
/* Reads the rows that begin before `stop`, up to the first that needs the general path. */
void io_delimited_read(const io_reader *reader, io_cursor *cursor, const char *stop, io_block *block);

/* Binary records. */

/* To fill an empty block, copy the records to the place that io_binary_room returns, then call io_binary_decode. */
void *io_binary_room(io_reader *reader, size_t count, io_block *block);
void io_binary_decode(io_reader *reader, size_t count, io_block *block);

/* The fault of an input that ends with `left_over` bytes of a record. */
void io_binary_describe_cut(const io_format *format, size_t left_over, base_error *error);

#endif
