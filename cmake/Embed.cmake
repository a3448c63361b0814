# embed_folder(TARGET NAME FOLDER) compiles a folder's web files into the target, as the table
# `const struct asset NAME[]`. The build runs this same file as a script to write that table.
if(NOT CMAKE_SCRIPT_MODE_FILE)
  function(embed_folder target name folder)
    file(GLOB files CONFIGURE_DEPENDS
      ${folder}/*.html ${folder}/*.css ${folder}/*.js ${folder}/*.svg)
    set(script ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
    set(output ${CMAKE_CURRENT_BINARY_DIR}/embedded/${name}.c)
    add_custom_command(OUTPUT ${output} DEPENDS ${files} ${script} VERBATIM
      COMMAND ${CMAKE_COMMAND} -DNAME=${name} "-DFILES=${files}" -DOUTPUT=${output} -P ${script})
    target_sources(${target} PRIVATE ${output})
  endfunction()
  return()
endif()

set(media_type.html "text/html; charset=utf-8")
set(media_type.css "text/css; charset=utf-8")
set(media_type.js "text/javascript; charset=utf-8")
set(media_type.svg "image/svg+xml")

foreach(file IN LISTS FILES)
  get_filename_component(name ${file} NAME)
  get_filename_component(extension ${file} LAST_EXT)
  string(MAKE_C_IDENTIFIER ${name} array)
  string(REPLACE "index.html" "" path "/${name}")
  file(READ ${file} digits HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes ${digits})
  string(REPLACE "0x0a," "0x0a,\n" bytes ${bytes})
  string(APPEND arrays "static const uint8_t ${array}[] = {\n${bytes}};\n")
  string(APPEND rows "{\"${path}\", \"${media_type${extension}}\", {${array}, sizeof ${array}}},\n")
endforeach()

file(WRITE ${OUTPUT}
  "#include \"observe/page/asset.h\"\n${arrays}const struct asset ${NAME}[] = {\n${rows}{0}};\n")
