# Installation, the CMake and pkg-config packages, and the .deb.

include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/vp68k)
install(TARGETS vp68k)
install(TARGETS vp68k_interconnect vp68k_cpu vp68k_peripherals vp68k_platform vp68k_plugin EXPORT vp68k)
install(DIRECTORY interconnect/include/ cpu/include/ peripherals/include/ platform/include/ TYPE INCLUDE)
install(EXPORT vp68k NAMESPACE vp68k:: FILE vp68k-targets.cmake DESTINATION ${package_dir})
write_basic_package_version_file(vp68k-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/vp68k-config.cmake cmake/LinkedDependencies.cmake ${PROJECT_BINARY_DIR}/vp68k-config-version.cmake
    DESTINATION ${package_dir})

file(RELATIVE_PATH include_from_pc /${CMAKE_INSTALL_LIBDIR}/pkgconfig /${CMAKE_INSTALL_INCLUDEDIR})
configure_file(cmake/vp68k.pc.in vp68k.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/vp68k.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# What `vp68k path` finds. The build folder gets links to the same.
function(install_data name source)
    cmake_path(ABSOLUTE_PATH source)
    file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${VP68K_DATA_DIR})
    file(CREATE_LINK ${source} ${PROJECT_BINARY_DIR}/${VP68K_DATA_DIR}/${name} SYMBOLIC)
    if(IS_DIRECTORY ${source})
        install(DIRECTORY ${source}/ DESTINATION ${VP68K_DATA_DIR}/${name} USE_SOURCE_PERMISSIONS PATTERN .clang-tidy EXCLUDE)
    else()
        install(FILES ${source} DESTINATION ${VP68K_DATA_DIR})
    endif()
endfunction()
install_data(boards platform/boards)
install_data(examples platform/examples)
install_data(sdk sw)
if(TARGET demo_firmware)
    install_data(demo.elf ${PROJECT_BINARY_DIR}/sw/demo.elf)
    install_data(monitor.elf ${PROJECT_BINARY_DIR}/sw/monitor.elf)
    install(DIRECTORY ${PROJECT_BINARY_DIR}/examples/ DESTINATION ${VP68K_DATA_DIR}/examples FILES_MATCHING PATTERN *.elf
        PATTERN CMakeFiles EXCLUDE)
endif()
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The vp68k project")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libsystemc-dev, libfmt-dev, libtomlplusplus-dev, libdw-dev, pkg-config")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, gcc-m68k-linux-gnu, gdb-multiarch")
include(CPack)
