#include "sim/analysis/steadiness/gaps.hpp"

#include <utility>

#include "sim/engine/archive.hpp"

namespace hashrace::sim::steadiness {
namespace {

const std::string gaps_counter = "rhythms";

class GapObserver final : public Observer {
 public:
  explicit GapObserver(const Race& race) : race_(race), bits_(race.first_bits()) {}

  void warm_up(std::span<const SettledBlock> blocks) override {
    count(blocks);
    open_ = {};
  }

  void count(std::span<const SettledBlock> blocks) override {
    const double limit = long_gap * race_.block_interval;
    // Local copies stay in registers.
    double last = last_;
    double squares = 0;
    std::uint64_t long_gaps = 0;
    std::uint64_t alike = 0;  // blocks since the difficulty changed
    for (const SettledBlock& block : blocks) {
      if (!block.won) continue;
      const double gap = block.time - std::exchange(last, block.time);
      squares += gap * gap;
      long_gaps += gap > limit ? 1 : 0;
      ++alike;
      if (block.next_bits == bits_) continue;
      add_difficulty(std::exchange(alike, 0));
      difficulty_ = race_.difficulty_of(bits_ = block.next_bits);
    }
    add_difficulty(alike);
    open_.gaps += last - std::exchange(last_, last);
    open_.gap_squares += squares;
    open_.long_gaps += long_gaps;
  }

  void close_batch() override { batches_.push_back(std::exchange(open_, {})); }
  std::string finish() override { return pack(batches_); }

 private:
  void add_difficulty(std::uint64_t blocks) {
    const double sum = difficulty_ * static_cast<double>(blocks);
    open_.difficulties += sum;
    open_.difficulty_squares += sum * difficulty_;
  }

  const Race& race_;
  std::uint32_t bits_;
  double difficulty_ = 1;
  double last_ = 0;
  GapSums open_;
  std::vector<GapSums> batches_;
};

}  // namespace

Observation observing_gaps() {
  return {gaps_counter, [](const Race& race) { return std::make_unique<GapObserver>(race); }};
}

std::vector<GapSums> gaps_in(const Tally& tally) {
  return unpacked<std::vector<GapSums>>(tally.counters, gaps_counter);
}

}  // namespace hashrace::sim::steadiness
