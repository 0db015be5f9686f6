// The one scheduler: workers, whether threads here or in other processes, each take a job when
// they are free, so jobs of unequal cost spread evenly.
#pragma once

#include <condition_variable>
#include <exception>

#include "sim/run/job.hpp"

namespace hashrace::sim {

/// A workload that many threads can use at once.
class Scheduler {
 public:
  Scheduler(Workload& workload, Progress& progress) : workload_(workload), progress_(progress) {}

  /// Waits for a job; nothing once the work is over.
  std::optional<Job> take();
  /// The same without waiting, so nothing can also mean "not yet".
  std::optional<Job> try_take();
  void give(const Job& job, Product product);
  bool over();

  /// Runs `work`. If that throws, all work stops, and rethrow_failure() throws the same.
  void guard(const std::function<void()>& work);
  void rethrow_failure() const;

 private:
  bool over_locked() const { return failure_ || workload_.done(); }

  Workload& workload_;
  Progress& progress_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::exception_ptr failure_;
};

/// Workers in other processes.
class Cluster {
 public:
  virtual ~Cluster() = default;
  virtual std::size_t workers() const = 0;
  /// Passes jobs to them until the scheduler's work is over.
  virtual void serve(Scheduler& scheduler) = 0;
};

struct Crew {
  unsigned threads = 1;
  Cluster* cluster = nullptr;

  std::size_t workers() const { return threads + (cluster != nullptr ? cluster->workers() : 0); }
};

/// The cores that this process may use.
unsigned available_cores();

/// Does all of a workload, or throws the first failure.
void complete(Workload& workload, Plans& plans, const Crew& crew, PlayOptions options);

}  // namespace hashrace::sim
