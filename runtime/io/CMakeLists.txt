pkg_check_modules(IO_LIBRARIES REQUIRED IMPORTED_TARGET GLOBAL zlib libzstd jansson)

add_library(remo_io STATIC
    # Bytes in.
    inlet.c unpack.c stream.c encoding.c
    # Sources and blocks.
    source.c source_split.c source_sequence.c block.c
    # What formats share.
    detect.c reader.c plain.c fields.c columns.c header.c declared.c number_parse.c
    # Formats.
    table.c table_detect.c separator.c jsonl.c matrix_market.c dimacs.c metis.c konect.c graphalytics.c binary.c
    # Rows out.
    row.c number_print.c outfile.c)
target_link_libraries(remo_io PUBLIC remo_base PRIVATE PkgConfig::IO_LIBRARIES)
