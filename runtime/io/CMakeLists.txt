pkg_check_modules(IO_LIBRARIES REQUIRED IMPORTED_TARGET GLOBAL zlib libzstd libxxhash jansson)

add_library(remo_io STATIC
    # Bytes in.
    inlet.c unpack.c stream.c encoding.c
    # Sources and blocks.
    source.c source_split.c source_sequence.c body.c block.c block_encode.c block_decode.c block_digest.c
    # Times.
    time.c time_text.c date.c date_iso.c date_format.c
    # What formats share.
    detect.c reader.c details.c plain.c fields.c columns.c header.c declared.c number_parse.c json_text.c
    # Formats.
    table.c table_detect.c table_fields.c separator.c
    jsonl.c matrix_market.c dimacs.c metis.c konect.c graphalytics.c binary.c
    # The state folder.
    state_file.c state_folder.c
    # Rows out.
    row.c number_print.c outfile.c)
target_link_libraries(remo_io PUBLIC remo_base PRIVATE PkgConfig::IO_LIBRARIES)
