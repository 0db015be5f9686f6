add_library(hashrace_estimate STATIC
  attack_chance.cpp biases.cpp caveats.cpp course_steps.cpp deviation_curves.cpp earnings.cpp
  fork_risk.cpp hypothesis.cpp measures.cpp precision.cpp predictions.cpp result.cpp summary.cpp theory.cpp theory_verdict.cpp
  totals.cpp validation.cpp)
target_link_libraries(hashrace_estimate PUBLIC hashrace_prepare)
