add_subdirectory(forks)
add_subdirectory(market)

add_library(hashrace_models STATIC
  double_spend.cpp
  double_spend_time.cpp
  mining.cpp
  poisson.cpp
  network/fork_survey.cpp
  network/generators.cpp
  network/graph.cpp
  network/hop_table.cpp
  network/paths.cpp
  network/propagation.cpp
  network/pushers.cpp
  network/random_floods.cpp
  network/regions.cpp
  network/route_search.cpp
  network/routes.cpp
  network/searches.cpp
  network/two_way_search.cpp
  network/wavefront.cpp
  optimal_policy.cpp
  policy.cpp
  policy_chain.cpp
  stubborn.cpp)
target_link_libraries(hashrace_models PUBLIC hashrace_core hashrace_market Threads::Threads)
