// The units of work that threads and processes share out.
#pragma once

#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

/// Some consecutive replications of a point; or with none, a job of its search, or presolving
/// it.
struct Job {
  std::uint64_t point = 0;
  std::uint64_t first = 0;
  std::uint64_t count = 0;
  std::string task;     ///< of a search; `first` is then its place among others
  std::string settled;  ///< as in the plan, for processes that took no part in that

  void fields(auto& archive) { archive(point, first, count, task, settled); }
};

struct Product {
  std::vector<Tally> tallies;
  std::optional<Presolved> presolved;
  std::string input_error;         ///< why it could not be presolved
  std::vector<Diagnostic> faults;  ///< the same in parts, which stay in this process
  std::string report;              ///< of a search job

  void fields(auto& archive) { archive(tallies, presolved, input_error, report); }
};

/// Does a job. `options.trace` sees the first replication only.
Product perform(const Job& job, Plans& plans, const PlayOptions& options);

/// Hands out jobs and takes their products, in any order. It is called by one thread at a time.
class Workload {
 public:
  virtual ~Workload() = default;
  /// Nothing if all is done, or if the next job depends on one that is still out.
  virtual std::optional<Job> next() = 0;
  virtual void finish(const Job& job, Product product) = 0;
  virtual bool done() const = 0;
};

}  // namespace hashrace::sim
