cmake_minimum_required(VERSION 3.16)
project(wspress VERSION 0.1.0 LANGUAGES C)

option(WSPRESS_WERROR "Treat warnings as errors" OFF)
option(WSPRESS_TESTS "Build the unit tests and benchmark drivers" OFF)
set(WSPRESS_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/Flags.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Embed.cmake)

# Everything but main(), so that tests and benchmarks link the code that ships.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS proxy/*/*.c)
add_library(wspress_core STATIC ${core_sources})
embed_folder(wspress_core page_assets proxy/observe/page/web)
embed_folder(wspress_core demo_assets proxy/commands/demo/web)
target_include_directories(wspress_core PUBLIC proxy)
target_compile_definitions(wspress_core PUBLIC WSPRESS_VERSION="${PROJECT_VERSION}")
target_link_libraries(wspress_core PUBLIC wspress_warnings wspress_dependencies)

add_executable(wspress proxy/main.c)
target_link_libraries(wspress PRIVATE wspress_core)

include(cmake/Install.cmake)

if(WSPRESS_TESTS)
  add_subdirectory(tests)
endif()
