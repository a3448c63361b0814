# Node carries a later release of Google's Brotli than Debian 12 does, with LZ77 dictionaries. This
# add-on reaches it. Without Node's headers it is not built, and the tests that need it skip.
find_program(NODE_PROGRAM node)
get_filename_component(node_folder "${NODE_PROGRAM}" REALPATH)
get_filename_component(node_folder "${node_folder}" DIRECTORY)
find_path(NODE_INCLUDE_DIR node_api.h HINTS ${node_folder}/../include PATH_SUFFIXES node)

set(addon ${CMAKE_CURRENT_BINARY_DIR}/google_brotli.node)
set_property(TARGET unit_support APPEND PROPERTY COMPILE_DEFINITIONS
  GOOGLE_BROTLI_FRONT="${CMAKE_CURRENT_SOURCE_DIR}/front.js" GOOGLE_BROTLI_ADDON="${addon}")
if(NOT NODE_INCLUDE_DIR)
  add_custom_target(google_brotli)
  return()
endif()

# Left out of the compile commands: clang-tidy misjudges va_lists in a file that it reads twice.
add_library(google_brotli_buffer OBJECT ${PROJECT_SOURCE_DIR}/proxy/base/buffer.c)
set_target_properties(google_brotli_buffer PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_include_directories(google_brotli_buffer PRIVATE ${PROJECT_SOURCE_DIR}/proxy)
target_compile_options(google_brotli_buffer PRIVATE -fno-sanitize=all)

# It links no libbrotli, so that Node's own symbols serve. Node has no sanitizer's runtime.
add_library(google_brotli MODULE addon.c $<TARGET_OBJECTS:google_brotli_buffer>)
set_target_properties(google_brotli PROPERTIES PREFIX "" SUFFIX .node)
target_include_directories(google_brotli PRIVATE ${PROJECT_SOURCE_DIR}/proxy)
target_include_directories(google_brotli SYSTEM PRIVATE ${NODE_INCLUDE_DIR} ${system_INCLUDE_DIRS})
target_compile_options(google_brotli PRIVATE -fno-sanitize=all)
target_link_options(google_brotli PRIVATE -fno-sanitize=all)
target_link_libraries(google_brotli PRIVATE wspress_warnings)
add_dependencies(unit_support google_brotli)
