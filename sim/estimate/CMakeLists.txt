add_library(hashrace_estimate STATIC
  biases.cpp caveats.cpp measures.cpp predictions.cpp result.cpp summary.cpp totals.cpp validation.cpp)
target_link_libraries(hashrace_estimate PUBLIC hashrace_prepare)
