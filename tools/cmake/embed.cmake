# Script mode: writes OUTPUT, a C++ file whose FUNCTION returns FILES (separated by "|") as assets.
# An asset's name is its path below BASE, or else its file name.
string(REPLACE "|" ";" FILES "${FILES}")
set(arrays "")
set(entries "")
set(index 0)
foreach(file IN LISTS FILES)
  file(RELATIVE_PATH name "${BASE}" "${file}")
  if(name MATCHES "^\\.\\./")
    get_filename_component(name "${file}" NAME)
  endif()
  file(READ "${file}" hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND arrays "  static constexpr char file_${index}[] = \"${escaped}\";\n")
  string(APPEND entries "      {\"${name}\", {file_${index}, sizeof file_${index} - 1}},\n")
  math(EXPR index "${index} + 1")
endforeach()
file(WRITE "${OUTPUT}" "#include \"tools/assets.hpp\"

std::span<const hashrace::tools::Asset> hashrace::tools::${FUNCTION}() {
${arrays}  static constexpr Asset all[]{
${entries}  };
  return all;
}
")
