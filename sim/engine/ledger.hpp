// Counts settled blocks, which come in order of discovery. Those of the warm-up are only
// traced, and those past the counted ones are ignored.
#pragma once

#include "sim/engine/late_citer.hpp"
#include "sim/engine/uncle_tracker.hpp"

namespace hashrace::sim {

/// Counts the usual depths without a branch or a search.
class DepthCounter {
 public:
  void add_if(bool counts, std::uint64_t depth) {
    if (depth < shallow_.size()) [[likely]] {
      shallow_[depth] += counts ? 1 : 0;
    } else if (counts) {
      add_deep(depth);
    }
  }

  Depths take() {
    for (std::size_t depth = 0; depth < shallow_.size(); ++depth) {
      if (shallow_[depth] > 0) all_[depth] = shallow_[depth];
    }
    return std::move(all_);
  }

 private:
  [[gnu::cold, gnu::noinline]] void add_deep(std::uint64_t depth) { ++all_[depth]; }

  std::array<std::uint64_t, 32> shallow_{};
  Depths all_;
};

/// Forks by depth, and where the race asks for it also by the batch that each began in.
class ForkCounter {
 public:
  explicit ForkCounter(const Race& race)
      : race_(race), batches_(race.forks_by_batch ? race.batches : 0) {}

  void add_if(bool counts, std::uint64_t depth, BlockId first) {
    all_.add_if(counts, depth);
    if (batches_.empty() || !counts) [[likely]]
      return;
    batches_[race_.batch_of(first)].add_if(true, depth);
  }

  Depths take() { return all_.take(); }
  std::vector<Depths> take_batches();

 private:
  const Race& race_;
  DepthCounter all_;
  std::vector<DepthCounter> batches_;
};

/// The blocks that are lost to lag, which come in order.
class LagCounter {
 public:
  explicit LagCounter(const Race& race) : race_(race), open_(race.lags.size()) {}

  void add(BlockId id, MinerId miner) {
    close_before(race_.batch_of(id));
    ++open_[miner];
  }
  std::vector<std::vector<LaggedCount>> take();

 private:
  void close_before(std::size_t batch);

  const Race& race_;
  std::vector<std::uint64_t> open_;
  std::vector<std::vector<LaggedCount>> closed_;
};

class Ledger {
 public:
  using Trace = std::function<void(const Block& block, bool won)>;

  Ledger(const Race& race, std::uint64_t replication, Trace trace);

  bool complete() const { return totals_.found == race_.blocks; }
  bool counts(BlockId id) const { return id - race_.warmup - 1 < race_.blocks; }

  void record(const Block& block, bool won);

  /// Whether each block is wanted whole. If not, up to room() blocks can be counted straight into
  /// found_by() and stale_by(), and then announced with advance(), at the time of the last.
  bool wants_blocks() const { return trace_ || seeking_fork_ || tally_.profile; }
  std::uint64_t room() const {
    const std::uint64_t blocks =
        warming_ > 0 ? warming_ : std::min(batch_end_, next_checkpoint_) - totals_.found;
    return observers_.empty() ? blocks : std::min<std::uint64_t>(blocks, run_.size() - in_run_);
  }
  std::span<std::uint64_t> found_by() { return found_; }
  std::span<std::uint64_t> stale_by() { return stale_; }
  void advance(std::uint64_t count, double time, std::uint64_t stale_blocks = 0);
  /// Where such blocks must also be written, for the observers; null if there are none.
  SettledBlock* observed() { return observers_.empty() ? nullptr : &run_[in_run_]; }

  /// Abandoned branches; forks; and with deviants, the forks that an honest miner had adopted.
  DepthCounter branches;
  ForkCounter forks;
  std::optional<ForkCounter> adopted_forks;
  LagCounter lagged;

  /// With uncles. The rule keeps it, and the citations of accepted blocks are counted from it.
  std::optional<UncleTracker> uncle_tracker;
  /// A rule may keep this in its place. Each accepted block's citations must then be counted here.
  std::optional<LateCiter> late_citer;
  void count_citations(MinerId miner, std::span<const Citation> citations) {
    if (warming_ > 0) return;
    for (const Citation& citation : citations) {
      ++uncles_[miner].citations;
      ++uncles_[citation.miner].uncles;
      uncles_[citation.miner].uncle_pay += race_.uncles->pay_at(citation.depth);
    }
  }

  /// For what only a rule or a source can count.
  Tally& tally() { return tally_; }
  Tally finish();

 private:
  void show_run();
  void close_batch(double time);
  void clear_batch();
  Batch all_so_far(double time) const;
  void follow_chain(const Block& block);
  void seek_fork(const Block& block, bool won);

  const Race& race_;
  Trace trace_;
  Tally tally_;
  std::vector<std::uint64_t> found_;  ///< by each miner, in the open batch
  std::vector<std::uint64_t> stale_;
  std::vector<UncleCount> uncles_;
  std::vector<std::unique_ptr<Observer>> observers_;
  std::vector<SettledBlock> run_;  ///< its first `in_run_` are yet to be shown to them
  std::size_t in_run_ = 0;
  std::uint32_t bits_;
  double difficulty_ = 1;  ///< after the last accepted block, over the first
  Checkpoint totals_;      ///< `watched_won` covers closed batches only
  std::uint64_t batch_end_;
  double start_ = 0;  ///< when counting began
  double batch_start_ = 0;
  std::uint64_t next_checkpoint_;
  bool seeking_fork_;
  bool has_forked_ = false;
  bool in_first_period_;
  std::uint64_t warming_;  ///< blocks of the warm-up that are still to come
};

}  // namespace hashrace::sim
