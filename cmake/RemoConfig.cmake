# find_package(Remo) gives the library Remo::remo, the compiler Remo::remoc, and remo_add_algorithm().

# Reached through the link from /lib to /usr/lib, the targets would look for their headers in /include.
get_filename_component(Remo_PACKAGE_FOLDER "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
include("${Remo_PACKAGE_FOLDER}/RemoTargets.cmake")
include("${Remo_PACKAGE_FOLDER}/RemoAddAlgorithm.cmake")
