// The rules, with what the shortcut needs to leave them out for a while.
#pragma once

#include <boost/container/static_vector.hpp>

#include "sim/engine/longest_chain_rule.hpp"
#include "sim/engine/route_relay.hpp"
#include "sim/engine/skimming_source.hpp"
#include "sim/engine/window_rule.hpp"

namespace hashrace::sim {

template <class Rule>
concept SkippableRule = ChainRule<Rule> && requires(Rule rule, Block block, double time) {
  // The block that everyone mines on by then, if nothing is in doubt. All are then recorded.
  { rule.consensus(time) } -> std::same_as<std::optional<Block>>;
  // Whether the finder of one solution would have the one before, if that had no rival and that id.
  // It may say no without looking.
  { rule.would_be_heard(block.id, Solution{}, Solution{}) } -> std::same_as<bool>;
  // Gives a child of the last accepted block its timestamp and target; and accepts it.
  rule.complete(block, block);
  rule.accept(block);
  // It goes on from the last of those.
  rule.jump_to(block);
};

class SkippableWindow : public WindowRule {
 public:
  using WindowRule::WindowRule;

  std::optional<Block> consensus(double /*time*/) const {
    return next_delivery() < core::never ? std::nullopt : std::optional(accepted_);
  }
  static bool would_be_heard(BlockId /*id*/, const Solution& /*block*/, const Solution& /*next*/) {
    return false;
  }
  void complete(Block& /*block*/, const Block& /*parent*/) {}
  void accept(const Block& /*block*/) {}
  void jump_to(const Block& tip) { accepted_ = tip; }
};

template <BlockRelay Relay>
class SkippableChain : public LongestChainRule<Relay> {
 public:
  using LongestChainRule<Relay>::LongestChainRule;

  std::optional<Block> consensus(double time) {
    const Tip top = this->tree_.top();
    if (!this->tree_.has_one_top() || some_may_trail_ ||
        !ties(this->withholders_.worst_of(top), top) ||
        !this->relay_.is_everywhere(top, time - longest_lag_))
      return std::nullopt;
    // Under retargeting a match can win by a hair, and the strategy must then hear that it is over.
    if (this->race_.retarget && !this->race_.deviants.empty() &&
        !this->race_.is_honest(this->tree_[top.id].miner))
      return std::nullopt;
    const auto& uncles = this->ledger_.uncle_tracker;
    if (uncles && uncles->has_citable(top.id)) return std::nullopt;
    this->settle(top);
    return this->tree_[top.id];
  }

  bool would_be_heard(BlockId id, const Solution& block, const Solution& next) {
    if constexpr (std::same_as<Relay, RouteRelay>) {
      return longest_lag_ == 0 && this->race_.deviants.empty() &&
             this->relay_.would_arrive(id, block.miner, block.time, next.miner, next.time);
    }
    return false;
  }

  /// No block is found before `until`. Where only that order matters, this makes the deliveries
  /// that come before it without working out their times. Of three deviants or more, two could pass
  /// a block to each other.
  void hurry(double until)
    requires std::same_as<Relay, RouteRelay>
  {
    if (longest_lag_ > 0 || this->race_.deviants.size() > 2 ||
        !std::ranges::all_of(this->withholders_, &Withholder::is_passive))
      return;
    const std::optional<Tip> news = this->relay_.sole_news(until);
    if (!news) return;
    boost::container::static_vector<MinerId, 2> passers;
    for (Withholder& each : this->withholders_) {
      if (each.heard(*news).adopted || this->breaks_ties_as_all(each))
        passers.push_back(each.miner());
    }
    this->relay_.deliver_sole_news({passers.data(), passers.size()});
  }

  void complete(Block& block, const Block& parent) { this->tree_.complete(block, parent); }
  void accept(const Block& block) { this->tree_.pass(block); }

  void jump_to(const Block& tip) {
    this->relay_.jump_to(tip.tip());
    for (Withholder& withholder : this->withholders_) withholder.jump_to(tip.tip());
    this->tree_.reset(tip);
    if (this->ledger_.uncle_tracker) this->ledger_.uncle_tracker->reset(tip);
  }

 private:
  bool some_may_trail_ = std::ranges::any_of(this->race_.deviants, &Deviant::may_trail);
  double longest_lag_ = this->race_.longest_lag();
};

}  // namespace hashrace::sim
