add_library(hashrace_market STATIC demand.cpp discriminatory.cpp gradient.cpp regret.cpp
                                   water_filling.cpp)
