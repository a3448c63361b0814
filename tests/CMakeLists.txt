pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)

# Each unit/test_NAME.c is a cmocka program; unit/support/ is what they share.
file(GLOB support_sources CONFIGURE_DEPENDS unit/support/*.c)
add_library(unit_support STATIC ${support_sources})
target_include_directories(unit_support PUBLIC unit)
target_link_libraries(unit_support PUBLIC wspress_core PkgConfig::cmocka)

add_custom_target(unit_tests)
file(GLOB unit_sources CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${unit_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE unit_support)
  add_dependencies(unit_tests ${name})
endforeach()

# This one stands between the proxy and its allocators, to make them fail.
foreach(function malloc calloc realloc reallocarray free pool_take)
  target_link_options(test_no_memory PRIVATE LINKER:--wrap=${function})
endforeach()

# End-to-end tests preload this into wspress. It runs before any sanitizer has started.
add_library(scarcity MODULE e2e/harness/scarcity.c)
target_compile_options(scarcity PRIVATE -fno-sanitize=all -fno-builtin -fvisibility=default)
target_link_options(scarcity PRIVATE -fno-sanitize=all)
target_link_libraries(scarcity PRIVATE wspress_warnings ${CMAKE_DL_LIBS})
add_dependencies(unit_tests scarcity)

add_subdirectory(bench)
add_subdirectory(fuzz)
add_subdirectory(google_brotli)
add_subdirectory(highwayhash)

# The `reference` target writes the option table into the pages that list it.
add_library(reference_pages STATIC reference/pages.c)
target_include_directories(reference_pages PUBLIC .)
target_compile_definitions(reference_pages PRIVATE DOCS_FOLDER="${PROJECT_SOURCE_DIR}/docs")
target_link_libraries(reference_pages PUBLIC wspress_core)
target_link_libraries(test_reference PRIVATE reference_pages)
add_executable(write_reference reference/main.c)
target_link_libraries(write_reference PRIVATE reference_pages)
add_custom_target(reference COMMAND write_reference)
