// An analysis that decides the miners' choices before a run.
#pragma once

#include "sim/estimate/inquiry.hpp"

namespace hashrace::sim {

/// A piece of a search, which any thread or rank can do.
struct SearchJob {
  std::string task;          ///< packed; the same task always gives the same report
  std::uint64_t blocks = 0;  ///< that it plays
};

/// Does jobs side by side, or recalls them from the resume file, and returns their reports.
using DoSearchJobs = std::function<std::vector<std::string>(std::span<const SearchJob>)>;

/// The point is prepared again after it, with the search's outcome as Plan::settled.
class Search : public Inquiry {
 public:
  /// For a progress bar; it may take more.
  virtual std::uint64_t likely_blocks() const = 0;
  virtual std::string search(const Plan& plan, const DoSearchJobs& jobs) const = 0;
  virtual std::string do_job(const Plan& plan, std::string_view task,
                             const PlayOptions& options) const = 0;
  /// Changes the roster as the outcome says, and returns what miners buy if that is part of it.
  virtual std::optional<Purchases> apply(std::string_view outcome, Roster& roster) const = 0;
};

/// The plan of a point whose search had this outcome.
inline const Plan& settle_search(Plans& plans, std::size_t point, const std::string& outcome) {
  const Plan& searched = plans.at(point);
  return plans.settle(point, outcome, [&](Roster& roster) {
    return inquiry_of<Search>(searched)->apply(outcome, roster);
  });
}

}  // namespace hashrace::sim
