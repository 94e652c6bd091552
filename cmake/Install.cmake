# The folders are fixed rather than taken from GNUInstallDirs: remoc and libremo find each other, and the headers,
# by their places under the prefix. No installed file names the prefix, so it may be moved.
include(CMakePackageConfigHelpers)

# PMIx, and on a cluster often UCX, lie outside the loader's path.
set_target_properties(remo remoc remo-perf libremo PROPERTIES
                      INSTALL_RPATH_USE_LINK_PATH ON BUILD_WITH_INSTALL_RPATH ON)
set_target_properties(libremo PROPERTIES EXPORT_NAME remo)

install(TARGETS remo remo-perf RUNTIME DESTINATION bin)
install(TARGETS remoc libremo EXPORT RemoTargets
        RUNTIME DESTINATION bin LIBRARY DESTINATION lib INCLUDES DESTINATION include)
install(DIRECTORY runtime/include/remo DESTINATION include)
install(DIRECTORY lib DESTINATION share/remo FILES_MATCHING PATTERN *.remo)
install(DIRECTORY dsl/editors DESTINATION share/remo)
install(DIRECTORY docs/ DESTINATION share/doc/remo)

write_basic_package_version_file(RemoConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(EXPORT RemoTargets NAMESPACE Remo:: DESTINATION lib/cmake/Remo)
install(FILES cmake/RemoConfig.cmake cmake/RemoAddAlgorithm.cmake ${PROJECT_BINARY_DIR}/RemoConfigVersion.cmake
        DESTINATION lib/cmake/Remo)

configure_file(packaging/remo.pc.in remo.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/remo.pc DESTINATION lib/pkgconfig)

# Bash loads a completion by the name of its command.
foreach(program remo remoc remo-perf)
    install(FILES packaging/completion/remo.bash DESTINATION share/bash-completion/completions RENAME ${program})
endforeach()
# Under /usr, Debian's zsh reads only the second.
foreach(folder site-functions vendor-completions)
    install(FILES packaging/completion/remo.zsh DESTINATION share/zsh/${folder} RENAME _remo)
endforeach()
