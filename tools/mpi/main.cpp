#include <cstdio>
#include <cstdlib>

#include "tools/cli/process.hpp"
#include "tools/mpi/roles.hpp"

namespace {

/// Under another MPI's launcher, every process believes that it is rank 0 of 1.
bool launched_with_peers() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    const char* size = std::getenv(name);
    if (size != nullptr && std::strtol(size, nullptr, 10) > 1) return true;
  }
  return false;
}

}  // namespace

int main(int argc, char** argv) try {
  using namespace hashrace::tools;
  set_speaker(false);  // only rank 0 knows what has been saved
  set_up_process();
  int threading = 0;
  int rank = 0;
  int ranks = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  set_speaker(rank == 0);
  if (rank == 0 && threading < MPI_THREAD_FUNNELED) {
    tell("warning",
         "this MPI does not grant MPI_THREAD_FUNNELED, and every rank has several threads, even "
         "with --threads 1; if the job hangs or crashes, build with an MPI that supports threads");
  }
  int status = 0;
  if (ranks == 1 && launched_with_peers()) {
    tell("error",
         "the launcher started several processes, but MPI sees one; use the launcher of "
         "the MPI that hashrace-mpi was built with");
    status = static_cast<int>(Status::bad_input);
  } else if (rank == 0) {
    Leader leader(ranks);
    status = run_command_line(argc, argv, &leader);
  } else {
    work_for_leader();
  }
  MPI_Finalize();
  return status;
} catch (...) {
  // The ranks can no longer talk, so only the launcher can end the others.
  std::fputs("error: a rank failed outside its work\n", stderr);
  return MPI_Abort(MPI_COMM_WORLD, static_cast<int>(hashrace::tools::Status::failure));
}
