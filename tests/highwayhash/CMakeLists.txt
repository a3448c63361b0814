# The project does not enable C++ for this one file, so that nothing else comes to need it.
# Without a compiler or the library's headers, the test that compares with it skips.
find_program(CXX_PROGRAM NAMES c++ g++ clang++)
find_path(HIGHWAYHASH_INCLUDE_DIR highwayhash/highwayhash.h)
if(NOT CXX_PROGRAM OR NOT HIGHWAYHASH_INCLUDE_DIR)
  return()
endif()

add_custom_command(OUTPUT reference.o
  COMMAND ${CXX_PROGRAM} -O1 -fPIC -fno-exceptions -idirafter ${HIGHWAYHASH_INCLUDE_DIR}
          -c ${CMAKE_CURRENT_SOURCE_DIR}/reference.cc -o reference.o
  DEPENDS reference.cc reference.h)
add_library(highway_reference STATIC reference.o)
set_target_properties(highway_reference PROPERTIES LINKER_LANGUAGE C)
target_include_directories(highway_reference INTERFACE ..)
target_compile_definitions(highway_reference INTERFACE HAVE_HIGHWAY_REFERENCE)
target_link_libraries(test_highway PRIVATE highway_reference)
