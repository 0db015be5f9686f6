// The paper's rule: a block is orphaned if anyone finds another solution before it is delivered.
// Everyone mines on the last accepted block.
#pragma once

#include <utility>

#include "sim/engine/ledger.hpp"

namespace hashrace::sim {

class WindowRule {
 public:
  WindowRule(const Race& race, std::uint64_t /*replication*/, Block genesis, Timeline& timeline,
             Ledger& ledger)
      : race_(race), timeline_(timeline), ledger_(ledger), accepted_(std::move(genesis)) {}

  const Block& parent_for(MinerId /*miner*/) const { return accepted_; }
  std::uint32_t easiest_bits() const { return accepted_.next_bits; }

  Affected found(Block block) {
    if (open_) ledger_.record(*open_, false);
    timeline_.queue.clear();  // the beaten block's delivery
    timeline_.queue.push(timeline_.now + race_.reach[block.miner],
                         Delivery{block.tip(), block.miner, 0});
    open_ = std::move(block);
    return {.miners = {&open_->miner, 1}};
  }

  Affected handle(const Delivery& /*delivery*/) {
    timeline_.queue.push(timeline_.now, Acceptance{});
    return {};
  }

  Affected handle(Acceptance /*acceptance*/) {
    ledger_.record(*open_, true);
    accepted_ = *std::exchange(open_, std::nullopt);
    return {.everyone = true};
  }

  /// The block that everyone mines on, if nothing is in doubt.
  const Block* consensus() const { return open_ ? nullptr : &accepted_; }
  void jump_to(const Block& tip) { accepted_ = tip; }

  // The next solution settles a block at the latest, and no times are kept.
  void stop_withholding() {}
  void force_settlement() {}
  void rebase(double /*origin*/) {}

 private:
  const Race& race_;
  Timeline& timeline_;
  Ledger& ledger_;
  Block accepted_;
  std::optional<Block> open_;
};

}  // namespace hashrace::sim
