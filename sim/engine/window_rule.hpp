// The paper's rule: a block goes stale if anyone finds another solution before it is delivered.
// Everyone mines on the last accepted block.
#pragma once

#include <utility>

#include "sim/engine/ledger.hpp"

namespace hashrace::sim {

class WindowRule {
 public:
  WindowRule(const Race& race, std::uint64_t /*replication*/, const PlayOptions& /*options*/,
             const Block& genesis, Timeline& timeline, Ledger& ledger)
      : race_(race), timeline_(timeline), ledger_(ledger), accepted_(genesis) {}

  const Block& parent_for(MinerId /*miner*/) const { return accepted_; }
  std::uint32_t easiest_bits() const { return accepted_.next_bits; }

  Affected found(BlockId id, MinerId miner) {
    const Block block{.id = id,
                      .parent = accepted_.id,
                      .height = accepted_.height + 1,
                      .time = timeline_.origin + timeline_.now,
                      .miner = miner,
                      .next_bits = accepted_.next_bits,
                      .work = work_after(accepted_)};
    if (open_) ledger_.record(*open_, false);
    timeline_.queue.clear();  // the beaten block's delivery
    timeline_.queue.push(timeline_.now + race_.reach[block.miner],
                         Delivery{block.tip(), block.miner, 0});
    open_ = block;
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
  std::optional<Block> consensus() const { return open_ ? std::nullopt : std::optional(accepted_); }
  /// No earlier block is yet to be recorded, or to become a miner's tip.
  BlockId oldest() const { return open_ ? open_->id : accepted_.id; }
  void jump_to(const Block& tip) { accepted_ = tip; }

  // The next solution settles a block at the latest, and no times are kept.
  void pass_time(double /*time*/) {}
  void wait_until(double /*time*/) {}
  void watch_for_end() {}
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
