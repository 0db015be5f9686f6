// Rank 0 runs the command line, works like any other rank, and alone reads standard input and
// writes. The other ranks do the jobs that its scheduler hands them.
#pragma once

#include "tools/cli/cli.hpp"
#include "tools/mpi/channel.hpp"

namespace hashrace::tools {

class Leader : public Ranks {
 public:
  explicit Leader(int ranks) : jobs_(ranks) {}
  Leader(const Leader&) = delete;
  Leader& operator=(const Leader&) = delete;
  /// Dismisses the other ranks, whatever they are doing.
  ~Leader() override;

  void brief(const sim::Source& source, const Arguments& arguments,
             const sim::Study& study) override;
  std::string describe() const override;
  std::size_t workers() const override { return (jobs_.size() - 1) * threads_; }
  void serve(sim::Scheduler& scheduler) override;

 private:
  int ranks() const { return static_cast<int>(jobs_.size()); }

  Channel channel_;
  std::uint64_t threads_ = 1;

  std::vector<std::uint64_t> jobs_;  ///< that each rank has done
};

/// Returns once rank 0 dismisses this rank.
void work_for_leader();

std::string identity_hash(const sim::Study& study);

}  // namespace hashrace::tools
