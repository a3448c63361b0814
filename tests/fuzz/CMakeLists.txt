# The targets are plain C, so that every build can replay their seeds.
file(GLOB target_sources CONFIGURE_DEPENDS targets/*.c)
add_library(fuzz_targets STATIC corpus.c input.c ${target_sources})
target_include_directories(fuzz_targets PUBLIC ..)
target_link_libraries(fuzz_targets PUBLIC unit_support)
target_link_libraries(test_fuzz_seeds PRIVATE fuzz_targets)

if(NOT WSPRESS_SANITIZE MATCHES fuzzer)
  # Only so that the compiler's warnings and the analyser see it.
  add_library(fuzz_entry OBJECT entry.c)
  target_compile_definitions(fuzz_entry PRIVATE FUZZ_TARGET=pipe_target)
  target_link_libraries(fuzz_entry PRIVATE fuzz_targets)
  return()
endif()

# Only the proxy's own branches guide the search.
target_compile_options(unit_support PRIVATE -fno-sanitize=fuzzer-no-link)
target_compile_options(fuzz_targets PRIVATE -fno-sanitize=fuzzer-no-link)

add_custom_target(fuzzers)
foreach(source ${target_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(fuzz_${name} entry.c)
  target_compile_definitions(fuzz_${name} PRIVATE FUZZ_TARGET=${name}_target)
  target_link_libraries(fuzz_${name} PRIVATE fuzz_targets)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers fuzz_${name})
endforeach()
