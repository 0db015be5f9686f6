// What a study will need of memory, and what to say when there is too little.
//
// Every need here is a lower bound, so that nothing is refused that would have fitted.
#pragma once

#include <memory>
#include <new>

#include "sim/prepare/plan.hpp"
#include "sim/run/allowance.hpp"

namespace hashrace::sim {

/// Gives the cause and the remedy.
class OutOfMemory : public std::bad_alloc {
 public:
  explicit OutOfMemory(const std::string& message)
      : message_(std::make_shared<const std::string>(message)) {}
  const char* what() const noexcept override { return message_->c_str(); }

 private:
  std::shared_ptr<const std::string> message_;  ///< copies without throwing
};

struct Need {
  double bytes = 0;
  std::string cause;
  std::string remedy;
};

/// Of `copies` times these points. How much of a file's graph is used is not known until it is
/// built, so it counts only where the plan `built` has the same file.
Need study_need(std::span<const Scenario> points, bool races, std::size_t copies = 1,
                const Plan* built = nullptr);

/// Of a selfish majority's fork, in `at_once` replications; no bytes if there is no such miner.
Need fork_need(const Plan& plan, std::size_t at_once);

/// How many of `threads` may search the points' graphs. Each has times of its own for every node,
/// so where memory is short, set-up is slower rather than refused.
unsigned set_up_threads(std::span<const Scenario> points, unsigned threads,
                        const Allowance& allowance = memory_allowance());

/// Throws OutOfMemory if the need is beyond the allowance.
void require(const Need& need, const Allowance& allowance = memory_allowance());

/// For when memory has run out all the same, with the need that is most likely to blame.
OutOfMemory ran_out(const Need& likely);

/// What is most likely to blame if that happens in a replication.
Need likely_need_in_race(const Plan& plan, const Study& study);

}  // namespace hashrace::sim
