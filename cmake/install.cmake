# Install the library with its header, a CMake package and a pkg-config file, all relocatable.
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/bssfast)

install(TARGETS bssfast EXPORT bssfast)
install(FILES csrc/include/bssfast.h csrc/include/bssfast_plan.h TYPE INCLUDE)
install(EXPORT bssfast NAMESPACE bssfast:: FILE bssfastConfig.cmake DESTINATION ${package_dir})
# A break raises the major version, so find_package then refuses a program written for the old one.
write_basic_package_version_file(bssfastConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/bssfastConfigVersion.cmake DESTINATION ${package_dir})

file(RELATIVE_PATH pc_includedir ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
if(BUILD_SHARED_LIBS)
  set(pc_cflags -DBSSFAST_SHARED)
endif()
if(UNIX)
  set(pc_libs -lm)
endif()
configure_file(cmake/bssfast.pc.in bssfast.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/bssfast.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
