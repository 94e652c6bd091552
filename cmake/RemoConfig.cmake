# find_package(Remo) gives the library Remo::remo, the compiler Remo::remoc, and remo_add_algorithm().
include("${CMAKE_CURRENT_LIST_DIR}/RemoTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/RemoAddAlgorithm.cmake")
