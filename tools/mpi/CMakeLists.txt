add_executable(hashrace_mpi channel.cpp leader.cpp main.cpp worker.cpp)
set_target_properties(hashrace_mpi PROPERTIES OUTPUT_NAME hashrace-mpi)
target_link_libraries(hashrace_mpi PRIVATE hashrace_cli MPI::MPI_CXX)
