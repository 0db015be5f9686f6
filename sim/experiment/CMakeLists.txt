add_library(hashrace_experiment STATIC
  analysis.cpp experiment.cpp field.cpp job.cpp journal.cpp layout.cpp placement.cpp plan.cpp
  replications.cpp scheduler.cpp summary.cpp totals.cpp validation.cpp)
target_link_libraries(hashrace_experiment PUBLIC hashrace_scenario Threads::Threads)
