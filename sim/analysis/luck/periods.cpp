// Counts each miner's accepted blocks in each whole period.
#include <cmath>
#include <unordered_map>
#include <utility>

#include "sim/analysis/luck/luck.hpp"
#include "sim/engine/archive.hpp"

namespace hashrace::sim::luck {
namespace {

const std::string periods_counter = "periods";

class PeriodObserver final : public Observer {
 public:
  PeriodObserver(double period, std::size_t miners) : period_(period), end_(period), won_(miners) {}

  void warm_up(std::span<const SettledBlock> blocks) override { start_ = blocks.back().time; }

  void count(std::span<const SettledBlock> blocks) override {
    for (const SettledBlock& block : blocks) {
      if (block.time - start_ >= end_) [[unlikely]]
        close(block.time - start_);
      if (block.won && won_[block.miner]++ == 0) winners_.push_back(block.miner);
    }
  }

  std::string finish() override {
    Periods all{closed_};
    for (const auto& [blocks, miners] : seen_) {
      for (const auto& [miner, periods] : miners) all.won.push_back({miner, blocks, periods});
    }
    std::ranges::sort(all.won, {}, [](auto& each) { return std::pair(each.miner, each.blocks); });
    return pack(all);
  }

 private:
  [[gnu::noinline]] void close(double elapsed) {
    for (const MinerId each : winners_) ++seen_[std::exchange(won_[each], 0)][each];
    winners_.clear();
    closed_ = std::max(closed_ + 1, std::floor(elapsed / period_));
    end_ = (closed_ + 1) * period_;
  }

  double period_;
  double start_ = 0;  ///< when counting began
  double end_;        ///< of the open period, from then
  double closed_ = 0;
  std::vector<std::uint64_t> won_;  ///< by each miner, in the open period
  std::vector<MinerId> winners_;
  std::unordered_map<std::uint64_t, std::unordered_map<MinerId, std::uint64_t>> seen_;
};

}  // namespace

Observation observing_periods(double period) {
  return {periods_counter, [period](const Race& race) {
            return std::make_unique<PeriodObserver>(period, race.hash_shares.size());
          }};
}

Periods periods_in(const Tally& tally) {
  return unpacked<Periods>(tally.counters, periods_counter);
}

}  // namespace hashrace::sim::luck
