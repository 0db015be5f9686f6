find_path(CLANG_TIDY_INCLUDE_DIR clang-tidy/ClangTidyCheck.h PATHS /usr/lib/llvm-19/include
  NO_DEFAULT_PATH)
if(CLANG_TIDY_INCLUDE_DIR)
  add_library(tidy_plugin MODULE EXCLUDE_FROM_ALL own_code.cpp)
  target_include_directories(tidy_plugin SYSTEM PRIVATE ${CLANG_TIDY_INCLUDE_DIR})
  target_compile_options(tidy_plugin PRIVATE -O0)
  set_target_properties(tidy_plugin PROPERTIES CXX_VISIBILITY_PRESET default
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
