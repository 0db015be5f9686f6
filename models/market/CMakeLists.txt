add_library(hashrace_market STATIC
  budget_pricing.cpp
  demand.cpp
  discriminatory.cpp
  fork_buyer.cpp
  fork_demand.cpp
  fork_pricing.cpp
  fork_regret.cpp
  fork_subsets.cpp
  gradient.cpp
  provider_regret.cpp
  providers.cpp
  regret.cpp
  water_filling.cpp)
target_link_libraries(hashrace_market PUBLIC hashrace_forks)
