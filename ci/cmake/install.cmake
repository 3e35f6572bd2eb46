# What `cmake --install` installs. The package has the same targets as that of `make install`.
include(CMakePackageConfigHelpers)
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/tiffvet")

install(TARGETS ${libraries} EXPORT tiffvet)
install(EXPORT tiffvet NAMESPACE tiffvet:: FILE tiffvet-targets.cmake DESTINATION "${package_folder}")
write_basic_package_version_file(tiffvet-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ci/cmake/tiffvet-config.cmake "${PROJECT_BINARY_DIR}/tiffvet-config-version.cmake"
    DESTINATION "${package_folder}")

file(GLOB headers CONFIGURE_DEPENDS lib/include/tiffvet/*.h)
if(NOT have_DECODE)
    list(FILTER headers EXCLUDE REGEX "/decode\\.h$")
endif()
install(FILES ${headers} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/tiffvet")

if(TIFFVET_COMMAND)
    install(TARGETS tiffvet-command)
    install(FILES cli/tiffvet.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
    install(FILES cli/completion.bash RENAME tiffvet
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
endif()

# Shared libraries are found beside one another, and from the command, under any prefix.
if(BUILD_SHARED_LIBS AND NOT DEFINED CMAKE_INSTALL_RPATH)
    set(origin "$ORIGIN")
    if(APPLE)
        set(origin "@loader_path")
    endif()
    set_target_properties(${libraries} PROPERTIES INSTALL_RPATH "${origin}")
    if(TIFFVET_COMMAND)
        file(RELATIVE_PATH way "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
        set_target_properties(tiffvet-command PROPERTIES INSTALL_RPATH "${origin}/${way}")
    endif()
endif()
