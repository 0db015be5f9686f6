hashrace_test(market
  SOURCES demand_test.cpp fork_test.cpp gradient_test.cpp pricing_test.cpp search_test.cpp
  LIBRARIES hashrace_market)
