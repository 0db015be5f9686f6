add_library(hashrace_prepare STATIC
  attack.cpp defaults.cpp deviations.cpp directions.cpp honest_delay.cpp market.cpp network.cpp placement.cpp plan.cpp
  presolve.cpp roster.cpp)
target_link_libraries(hashrace_prepare PUBLIC hashrace_engine hashrace_scenario)
