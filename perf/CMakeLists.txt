add_subdirectory(gen)
