add_library(hashrace_market STATIC ../forks.cpp demand.cpp discriminatory.cpp gradient.cpp regret.cpp
                                   water_filling.cpp)
