# The system's libraries, gathered in the target wspress_dependencies.
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(system REQUIRED IMPORTED_TARGET
  libevent_core>=2.1 libevent_extra libevent_pthreads zlib libssl libcrypto inih
  libbrotlicommon libbrotlidec libbrotlienc)

add_library(wspress_dependencies INTERFACE)
target_link_libraries(wspress_dependencies INTERFACE PkgConfig::system Threads::Threads)

# Newer systems package llhttp as a library. Debian 12 ships only its generated sources.
find_library(LLHTTP_LIBRARY llhttp)
find_path(LLHTTP_INCLUDE_DIR llhttp.h PATH_SUFFIXES llhttp PATHS /usr/share/include)
find_path(LLHTTP_SOURCE_DIR llhttp.c PATHS /usr/share/llhttp /usr/local/share/llhttp)
if(LLHTTP_INCLUDE_DIR AND LLHTTP_LIBRARY)
  target_link_libraries(wspress_dependencies INTERFACE ${LLHTTP_LIBRARY})
elseif(LLHTTP_INCLUDE_DIR AND LLHTTP_SOURCE_DIR)
  add_library(llhttp STATIC
    ${LLHTTP_SOURCE_DIR}/llhttp.c ${LLHTTP_SOURCE_DIR}/api.c ${LLHTTP_SOURCE_DIR}/http.c)
  target_include_directories(llhttp PRIVATE ${LLHTTP_INCLUDE_DIR})
  # Version 8 checks the line ends of a chunked body only in strict mode; later ones always do.
  target_compile_definitions(llhttp PRIVATE LLHTTP_STRICT_MODE=1)
  target_link_libraries(wspress_dependencies INTERFACE llhttp)
else()
  message(FATAL_ERROR "llhttp is missing: install libllhttp-dev or node-llhttp (`make deps` does)")
endif()
target_include_directories(wspress_dependencies SYSTEM INTERFACE ${LLHTTP_INCLUDE_DIR})
