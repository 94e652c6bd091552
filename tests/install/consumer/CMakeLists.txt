# A project outside the tree, which test_install.py builds against an installation.
cmake_minimum_required(VERSION 3.18)
project(Consumer LANGUAGES C)
find_package(Remo 0.1 REQUIRED)

remo_add_algorithm(job twice.remo)
remo_add_algorithm(plugin MODULE twice.remo)
remo_add_algorithm(twice STATIC twice.remo)

add_executable(host host.c)
target_link_libraries(host PRIVATE twice)
