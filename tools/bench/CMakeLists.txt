add_executable(hashrace_bench chains.cpp cliffs.cpp engine.cpp find.cpp game.cpp hashing.cpp
  main.cpp measure.cpp processes.cpp random_scenario.cpp run_time.cpp set_up.cpp solver.cpp theory.cpp)
set_target_properties(hashrace_bench PROPERTIES OUTPUT_NAME hashrace-bench)
target_link_libraries(hashrace_bench PRIVATE hashrace_run)
add_dependencies(hashrace_bench hashrace_program)
