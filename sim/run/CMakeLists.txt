add_library(hashrace_run STATIC
  allowance.cpp deviation_races.cpp disk.cpp experiment.cpp job.cpp journal.cpp memory.cpp
  outdated.cpp replications.cpp scheduler.cpp)
target_link_libraries(hashrace_run PUBLIC hashrace_estimate Threads::Threads)
