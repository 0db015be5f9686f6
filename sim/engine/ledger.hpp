// Counts settled blocks, which come in order of discovery. Those of the warm-up are only
// traced, and those past the counted ones are ignored.
#pragma once

#include "sim/engine/race.hpp"

namespace hashrace::sim {

class Ledger {
 public:
  using Trace = std::function<void(const Block& block, bool won)>;

  Ledger(const Race& race, std::uint64_t replication, Trace trace);

  bool complete() const { return totals_.found == race_.blocks; }
  bool counts(BlockId id) const { return id - race_.warmup - 1 < race_.blocks; }

  void record(const Block& block, bool won);

  /// Whether each block is wanted whole. If not, up to room() blocks can be counted straight into
  /// found_by() and orphaned_by(), and then announced with advance(), at the time of the last.
  bool wants_blocks() const { return trace_ || seeking_fork_; }
  std::uint64_t room() const {
    return warming_ > 0 ? warming_ : std::min(batch_end_, next_checkpoint_) - totals_.found;
  }
  std::span<std::uint64_t> found_by() { return found_; }
  std::span<std::uint64_t> orphaned_by() { return orphaned_; }
  void advance(std::uint64_t count, double time, std::uint64_t orphans = 0);

  /// Counts an abandoned branch of this depth, a fork, both or neither.
  void count_abandoned(std::uint64_t depth, bool branch, bool fork) {
    if (depth < shallow_.size()) {
      shallow_[depth].branches += branch ? 1 : 0;
      shallow_[depth].forks += fork ? 1 : 0;
    } else {
      add_depths(depth, {branch ? 1U : 0U, fork ? 1U : 0U});
    }
  }

  /// For what only a rule or a source can count.
  Tally& tally() { return tally_; }
  Tally finish();

 private:
  struct Abandoned {
    std::uint64_t branches = 0;
    std::uint64_t forks = 0;
  };

  void add_depths(std::uint64_t depth, Abandoned counts);
  void close_batch(double time);
  void clear_batch();
  Batch all_so_far(double time) const;
  void seek_fork(const Block& block, bool won);

  const Race& race_;
  Trace trace_;
  Tally tally_;
  std::vector<std::uint64_t> found_;  ///< by each miner, in the open batch
  std::vector<std::uint64_t> orphaned_;
  std::array<Abandoned, 32> shallow_;  ///< by depth, until they join the tally's slower maps
  Checkpoint totals_;                  ///< `watched_won` covers closed batches only
  std::uint64_t batch_end_;
  double start_ = 0;  ///< when counting began
  double batch_start_ = 0;
  std::uint64_t next_checkpoint_;
  bool seeking_fork_;
  bool in_first_period_;
  std::uint64_t warming_;  ///< blocks of the warm-up that are still to come
};

}  // namespace hashrace::sim
