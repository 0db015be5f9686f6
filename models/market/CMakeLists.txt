add_library(hashrace_market STATIC
  ../forks.cpp
  demand.cpp
  discriminatory.cpp
  fork_demand.cpp
  fork_pricing.cpp
  fork_regret.cpp
  gradient.cpp
  regret.cpp
  water_filling.cpp)
