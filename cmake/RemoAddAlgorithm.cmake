# remo_add_algorithm(NAME [STATIC | MODULE] FILE.remo...)
#
# Compiles the programs with remoc, again whenever one changes, into the target NAME:
#   by default  a job: an executable that takes the options of `remo run`
#   STATIC      a library that defines remo_module_entry, for a program that calls remo_job_start
#   MODULE      NAME.so, for `remo run` or remo_job_start to load
function(remo_add_algorithm name)
    cmake_parse_arguments(PARSE_ARGV 1 ARG "STATIC;MODULE" "" "")
    if(NOT ARG_UNPARSED_ARGUMENTS OR (ARG_STATIC AND ARG_MODULE))
        message(FATAL_ERROR "usage: remo_add_algorithm(NAME [STATIC | MODULE] FILE.remo...)")
    endif()
    set(programs "")
    foreach(program IN LISTS ARG_UNPARSED_ARGUMENTS)
        get_filename_component(program "${program}" ABSOLUTE)
        list(APPEND programs "${program}")
    endforeach()

    set(code "${CMAKE_CURRENT_BINARY_DIR}/${name}.remo.c")
    add_custom_command(OUTPUT "${code}"
                       COMMAND Remo::remoc --emit-c ${programs} -o "${code}"
                       DEPENDS Remo::remoc ${programs}
                       COMMENT "Compiling the algorithms of ${name}"
                       VERBATIM)
    # remoc's proofs hold for IEEE arithmetic only.
    set_source_files_properties("${code}" PROPERTIES COMPILE_OPTIONS "-std=c11;-O2;-fno-fast-math;-ffp-contract=off")

    if(ARG_MODULE)
        add_library(${name} MODULE "${code}")
        set_target_properties(${name} PROPERTIES PREFIX "")
        target_include_directories(${name} PRIVATE $<TARGET_PROPERTY:Remo::remo,INTERFACE_INCLUDE_DIRECTORIES>)
    elseif(ARG_STATIC)
        add_library(${name} STATIC "${code}")
        set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
        target_link_libraries(${name} PUBLIC Remo::remo)
    else()
        set(main "${CMAKE_CURRENT_BINARY_DIR}/${name}.main.c")
        file(GENERATE OUTPUT "${main}" CONTENT [[
#include <remo/algorithm.h>

int main(int argc, char **argv) { return remo_main(argc, argv, &remo_module_entry); }
]])
        add_executable(${name} "${main}" "${code}")
        target_link_libraries(${name} PRIVATE Remo::remo)
    endif()
endfunction()
