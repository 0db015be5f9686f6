hashrace_test(market
  SOURCES budget_test.cpp demand_test.cpp fork_test.cpp gradient_test.cpp pricing_test.cpp
          providers_test.cpp search_test.cpp
  LIBRARIES hashrace_market)
