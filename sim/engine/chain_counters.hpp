// What the ledger counts of the final chain only where a race asks for it.
#pragma once

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "sim/engine/tally.hpp"

namespace hashrace::sim {

/// A gap is long above this many block intervals.
inline constexpr double long_gap = 6;

class RhythmCounter {
 public:
  explicit RhythmCounter(double block_interval) : long_(long_gap * block_interval) {}

  void add(double time) {
    const double gap = time - std::exchange(last_, time);
    sums_.gap_squares += gap * gap;
    if (gap > long_) [[unlikely]]
      ++sums_.long_gaps;
    ++blocks_;
  }

  /// Of the blocks from here on.
  void set_difficulty(double difficulty) {
    const double sum = difficulty_ * static_cast<double>(std::exchange(blocks_, 0));
    sums_.difficulties += sum;
    sums_.difficulty_squares += sum * std::exchange(difficulty_, difficulty);
  }

  Rhythm take() {
    set_difficulty(difficulty_);
    sums_.gaps = last_ - std::exchange(first_, last_);
    return std::exchange(sums_, {});
  }

 private:
  double long_;
  double first_ = 0;
  double last_ = 0;
  double difficulty_ = 1;
  std::uint64_t blocks_ = 0;  ///< at that difficulty, and not yet in the sums
  Rhythm sums_;
};

class PeriodCounter {
 public:
  PeriodCounter(double period, std::size_t miners) : period_(period), end_(period), won_(miners) {}

  /// A block was found so many seconds after counting began.
  void add(double elapsed, MinerId miner, bool won) {
    if (elapsed >= end_) [[unlikely]]
      close(elapsed);
    if (won && won_[miner]++ == 0) winners_.push_back(miner);
  }

  Periods take() const {
    Periods all{closed_};
    for (const auto& [blocks, miners] : seen_) {
      for (const auto& [miner, periods] : miners) all.won.push_back({miner, blocks, periods});
    }
    std::ranges::sort(all.won, {}, [](auto& each) { return std::pair(each.miner, each.blocks); });
    return all;
  }

 private:
  [[gnu::noinline]] void close(double elapsed) {
    for (const MinerId each : winners_) ++seen_[std::exchange(won_[each], 0)][each];
    winners_.clear();
    closed_ = std::max(closed_ + 1, std::floor(elapsed / period_));
    end_ = (closed_ + 1) * period_;
  }

  double period_;
  double end_;  ///< of the open period
  double closed_ = 0;
  std::vector<std::uint64_t> won_;  ///< by each miner, in the open period
  std::vector<MinerId> winners_;
  std::unordered_map<std::uint64_t, std::unordered_map<MinerId, std::uint64_t>> seen_;
};

}  // namespace hashrace::sim
