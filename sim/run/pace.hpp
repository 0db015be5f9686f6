// How much of a run's work is done, for estimates of its time.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string_view>

namespace hashrace::sim {

struct WorkDone {
  double elapsed = 0;      ///< seconds since the first job went out
  double fraction = 0;     ///< of the work that a journal did not already hold
  bool is_least = false;   ///< the work may prove to be more
  bool is_uneven = false;  ///< what is left is of other points than what was timed
  std::string_view cause;  ///< should the work be long, as why_slow() gives it
};

/// Work is counted by its rough cost, since a block of one point may take far longer than one of
/// another. Any thread may call it.
class Pace {
 public:
  struct Work {
    double blocks = 0;
    double cost = 0;
  };

  /// What is not yet in.
  struct Left {
    double cost = 0;
    int points = 0;
    int unjudged =
        0;  ///< points with a search, or with a precision and no estimate yet of what that takes
  };

  /// Only the blocks of the `threads` here are seen as they are played.
  void share_among(std::size_t workers, std::size_t threads);
  /// The text must be static.
  void name_cause(std::string_view cause);
  void revise(const Left& before, const Left& after);
  void issue(const Work& job);
  void finish(const Work& job);

  /// `played` is the blocks that this process has played, in finished jobs or not.
  WorkDone work_done(std::uint64_t played) const;

 private:
  using Clock = std::chrono::steady_clock;

  mutable std::mutex mutex_;
  std::optional<Clock::time_point> start_;
  double workers_for_each_seen_ = 1;
  std::string_view cause_;
  Left left_;
  Work out_;
  Work finished_;
};

/// Blocks that are accounted for, for a progress bar.
struct BlocksDone {
  std::atomic<std::uint64_t> restored = 0;  ///< read from a journal
  std::atomic<std::uint64_t> finished = 0;  ///< in replications that have come in since
  std::atomic<std::uint64_t> expected = 0;  ///< in all; with a precision, an estimate
  std::atomic<bool> searching = false;
  Pace pace;
  /// Replications in the journal that had to be played again, by the reason. Read it after the run.
  std::map<std::string_view, std::uint64_t> outdated;
};

}  // namespace hashrace::sim
