# What `cmake --install` puts where.
include(GNUInstallDirs)

install(TARGETS wspress)
install(FILES docs/wspress.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN wspress.1 EXCLUDE)
install(DIRECTORY conf/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples FILES_MATCHING PATTERN *.ini)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
# systemd looks in lib, whatever the system calls its folder of libraries.
install(FILES conf/wspress.sysusers DESTINATION lib/sysusers.d RENAME wspress.conf)

# These paths depend on the prefix, which `cmake --install --prefix` gives only later.
configure_file(cmake/InstallService.cmake.in InstallService.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/InstallService.cmake)
