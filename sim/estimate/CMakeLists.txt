add_library(hashrace_estimate STATIC summary.cpp totals.cpp validation.cpp)
target_link_libraries(hashrace_estimate PUBLIC hashrace_prepare)
