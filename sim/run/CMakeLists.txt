add_library(hashrace_run STATIC experiment.cpp job.cpp journal.cpp outdated.cpp replications.cpp
  scheduler.cpp)
target_link_libraries(hashrace_run PUBLIC hashrace_estimate Threads::Threads)
