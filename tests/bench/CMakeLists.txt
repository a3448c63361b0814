# The programs that run.py drives.
file(GLOB bench_support_sources CONFIGURE_DEPENDS support/*.c)
add_library(bench_support STATIC ${bench_support_sources})
target_include_directories(bench_support PUBLIC .)
target_link_libraries(bench_support PUBLIC wspress_core)

file(GLOB bench_driver_sources CONFIGURE_DEPENDS driver/*.c)
add_executable(bench_driver ${bench_driver_sources})
target_link_libraries(bench_driver PRIVATE bench_support)

add_executable(bench_encoders encoders/main.c encoders/candidates.c)
target_link_libraries(bench_encoders PRIVATE bench_support)
pkg_check_modules(isal QUIET IMPORTED_TARGET libisal)
if(isal_FOUND)
  target_compile_definitions(bench_encoders PRIVATE HAVE_ISAL)
  target_link_libraries(bench_encoders PRIVATE PkgConfig::isal)
endif()

add_executable(bench_brotli brotli/main.c)
target_link_libraries(bench_brotli PRIVATE bench_support)
add_dependencies(bench_brotli google_brotli)

add_executable(bench_dictionaries dictionaries/main.c)
target_link_libraries(bench_dictionaries PRIVATE bench_support)

add_custom_target(bench_tools DEPENDS bench_brotli bench_dictionaries bench_driver bench_encoders)
