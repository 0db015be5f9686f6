// The paper's rule: a block goes stale if anyone finds another solution before it is delivered.
// Everyone mines on the last accepted block.
#pragma once

#include <utility>

#include "sim/engine/ledger.hpp"

namespace hashrace::sim {

class WindowRule {
 public:
  WindowRule(const Race& race, std::uint64_t /*replication*/, const Timeline& timeline,
             Ledger& ledger)
      : accepted_(race.genesis()), race_(race), timeline_(timeline), ledger_(ledger) {}

  Tip tip_of(MinerId /*miner*/) const { return accepted_.tip(); }
  Tip floor() const { return accepted_.tip(); }
  std::uint32_t bits_after(BlockId /*id*/) const { return accepted_.next_bits; }
  Block newest() const { return open_.value_or(accepted_); }
  Block block(BlockId /*id*/) const { return accepted_; }
  BlockId oldest() const { return accepted_.id; }

  Affected found(BlockId id, const Discovery& discovery) {
    if (open_) ledger_.record(*open_, false);
    open_ = child_of(accepted_, id, discovery.miner, timeline_.since_genesis());
    arrival_ = timeline_.now + race_.reach[discovery.miner];
    return {.miners = {&open_->miner, 1}};
  }

  static double next_change() { return core::never; }
  double next_delivery() const { return open_ ? arrival_ : core::never; }

  Affected deliver() {
    ledger_.record(*open_, true);
    accepted_ = *std::exchange(open_, std::nullopt);
    return {.everyone = true};
  }

  // The next solution settles a block at the latest.
  void stop_withholding() {}
  void force_settlement() {}

  void rebase(double origin) { arrival_ -= origin; }

 protected:
  Block accepted_;

 private:
  const Race& race_;
  const Timeline& timeline_;
  Ledger& ledger_;
  std::optional<Block> open_;
  double arrival_ = 0;
};

}  // namespace hashrace::sim
