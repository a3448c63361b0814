# The vector kernels' unit tests, cross-compiled for ARM so that qemu-user can run them. They link
# only the C library, with the cmocka.h of this folder, so the machine needs no ARM packages.
cmake_minimum_required(VERSION 3.16)
project(wspress_neon LANGUAGES C)

option(WSPRESS_WERROR "Treat warnings as errors" OFF)
set(CMAKE_BUILD_TYPE RelWithDebInfo)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

get_filename_component(root ../.. ABSOLUTE)
include(${root}/cmake/Flags.cmake)
# A static program needs no ARM loader.
set(CMAKE_POSITION_INDEPENDENT_CODE OFF)
add_link_options(-static)

add_library(kernels STATIC
  cmocka.c
  ${root}/proxy/base/bytes.c
  ${root}/proxy/base/cpu.c
  ${root}/proxy/ws/mask.c
  ${root}/proxy/ws/utf8.c
  ${root}/proxy/ws/utf8_vector.c
  ${root}/tests/unit/support/fence.c
  ${root}/tests/unit/support/unit.c)
target_include_directories(kernels PUBLIC . ${root}/proxy ${root}/tests/unit)
target_link_libraries(kernels PUBLIC wspress_warnings)

set(programs test_mask test_match_length test_utf8)
foreach(name ${programs})
  add_executable(${name} ${root}/tests/unit/${name}.c)
  target_link_libraries(${name} PRIVATE kernels)
endforeach()
file(GENERATE OUTPUT programs.txt CONTENT "$<JOIN:${programs},\n>\n")
