// A fast path for sampled work. While all miners agree, a block that reaches everyone's hashers
// before the next candidate is accepted whatever the rule. So it needs only its draws, its target
// and a counter. Every other block is left to the event loop, which defines the outcome.
#pragma once

#include "sim/engine/engine.hpp"
#include "sim/engine/longest_chain_rule.hpp"
#include "sim/engine/sampled_source.hpp"
#include "sim/engine/window_rule.hpp"

namespace hashrace::sim {

/// A rule that can be left out for a while.
template <class Rule>
concept SkippableRule = ChainRule<Rule> && requires(Rule rule, Block block, double time) {
  // The block that everyone mines on by then, if nothing is in doubt. All are then recorded.
  { rule.consensus(time) } -> std::same_as<std::optional<Block>>;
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

/// A block that has been drawn, and that the rule has yet to be told of.
struct Solution {
  double time = 0;
  MinerId miner = 0;
};

class SkimmingSource : public SampledSource {
 public:
  using SampledSource::SampledSource;

  /// Of the next candidate; never if that is not known yet.
  double next_time() const { return sums_own_rates() ? core::never : time_; }

  /// When all hashers surely work on it, if nothing else is found.
  double heard_by(const Solution& solution) const {
    return solution.time + (race_.reach_of(solution.miner) + longest_lag_);
  }

  /// Whether every candidate on this block, and on others with its target, is a solution.
  bool wastes_nothing_on(const Block& tip) const {
    return bounds_.size() == 1 && wasted_in_a_row_ == 0 &&
           bounds_.front().chance() == core::success_chance(tip.next_bits);
  }

  /// Where nothing is wasted, and with the same draws as next(): passes up to `limit` solutions to
  /// `accept(miner, time)`, for as long as each reaches everyone before the next and before
  /// `until`. It returns how many, and the one that does not, if it has drawn that.
  template <class Accept>
  [[gnu::flatten, gnu::noinline]] std::pair<std::uint64_t, std::optional<Solution>> skim(
      std::uint64_t limit, double until, Accept accept) {
    // Local copies stay in registers.
    core::Random random = random_;
    double time = time_;
    const double mean_gap = mean_gap_;
    const double longest_reach = longest_reach_;
    const core::WeightedChoice& finders = power_.steady_finders();
    std::uint64_t count = 0;
    std::optional<Solution> contested;
    for (; count < limit; ++count) {
      const Solution solution{time, finders.pick(random())};
      time += unit_gap(random) * mean_gap;
      if (solution.time + longest_reach > time || time >= until) [[unlikely]] {
        if (heard_by(solution) > time || time >= until) {
          contested = solution;
          break;
        }
      }
      accept(solution.miner, solution.time);
    }
    random_ = random;
    time_ = time;
    return {count, contested};
  }

  /// After skim(), for the last block that it drew.
  void skimmed(const Block& block) { include(block); }

 private:
  double longest_lag_ = race_.longest_lag();
  /// Spares most blocks the look-up of their own.
  double longest_reach_ =
      race_.deviants.empty() ? std::ranges::max(race_.reach) + longest_lag_ : core::never;
};

template <SkippableRule Rule>
class ShortcutEngine : Engine<SkimmingSource, Rule> {
  using Plain = Engine<SkimmingSource, Rule>;
  using Plain::found_;
  using Plain::ledger_;
  using Plain::power_;
  using Plain::race_;
  using Plain::rule_;
  using Plain::source_;
  using Plain::timeline_;

 public:
  using Plain::Plain;

  Tally run() {
    while (!this->is_over()) {
      if (!skip_uncontested()) this->step();
    }
    return this->finish();
  }

 private:
  /// What a source sees while all mine on one block.
  struct Agreed {
    const Block& tip;

    Tip tip_of(MinerId /*miner*/) const { return tip.tip(); }
    Tip floor() const { return tip.tip(); }
    static double next_change() { return core::never; }
    std::uint32_t bits_after(BlockId /*id*/) const { return tip.next_bits; }
  };

  /// Returns whether anything has happened.
  bool skip_uncontested() {
    const double next = source_.next_time();
    const double until = std::min(this->next_shift(), Plain::rebase_after * race_.block_interval);
    if (rule_.next_delivery() <= next || next >= until) return false;
    timeline_.now = next;
    const std::optional<Block> agreed = rule_.consensus(next);
    if (!agreed || this->ordinary_blocks() == 0) return ledger_.complete();
    Block tip = *agreed;
    std::optional<Solution> contested;
    while (!contested && this->ordinary_blocks() > 0 && source_.next_time() < until) {
      const std::uint64_t steady = steady_blocks_after(tip);
      contested = steady > 0 ? skim(tip, steady, until) : take_one(tip, until);
    }
    if (tip.id != agreed->id) rule_.jump_to(tip);
    if (contested) {
      timeline_.now = contested->time;
      this->tell_rule({contested->miner, tip.tip()});
    }
    this->report_now_and_then();
    return true;
  }

  /// How many blocks can follow with nothing to work out but their draws.
  std::uint64_t steady_blocks_after(const Block& tip) const {
    const std::uint64_t unread =
        race_.retarget ? race_.retarget->unread_after(tip.height) : Plain::rebase_every;
    if (unread == 0 || race_.stamping || !source_.wastes_nothing_on(tip)) return 0;
    return std::min({unread, this->ordinary_blocks(), ledger_.room()});
  }

  /// These two move `tip` on, and return the contested block if they have drawn one.
  std::optional<Solution> skim(Block& tip, std::uint64_t limit, double until) {
    const auto record = [&](MinerId miner, double time) {
      tip = child_of(tip, ++found_, miner, timeline_.origin + time);
      ledger_.record(tip, true);
    };
    const std::optional<Solution> contested = ledger_.wants_blocks()
                                                  ? source_.skim(limit, until, record).second
                                                  : count_only(tip, limit, until);
    rule_.accept(tip);
    if (race_.retarget) source_.skimmed(contested ? child_of(tip, found_ + 1, 0, 0) : tip);
    return contested;
  }

  [[gnu::flatten]] std::optional<Solution> take_one(Block& tip, double until) {
    Agreed view{tip};
    const std::optional<Discovery> discovery = source_.next(view, until);
    if (!discovery) return std::nullopt;
    const Solution solution{timeline_.now, discovery->miner};
    Block block = child_of(tip, found_ + 1, solution.miner, timeline_.since_genesis());
    rule_.complete(block, tip);
    if (race_.breaks_down_at(block)) return solution;
    if (race_.retarget) {
      power_.found(block, tip.id);
      source_.found(block);
    }
    if (source_.heard_by(solution) > std::min(source_.next_time(), until)) return solution;
    ++found_;
    tip = block;
    rule_.accept(tip);
    ledger_.record(tip, true);
    return std::nullopt;
  }

  std::optional<Solution> count_only(Block& tip, std::uint64_t limit, double until) {
    const std::span<std::uint64_t> found_by = ledger_.found_by();
    double last = 0;
    const auto skim_with = [&](auto also) {
      return source_.skim(limit, until, [&, also](MinerId miner, double time) mutable {
        ++found_by[miner];
        last = time;
        also(miner, time);
      });
    };
    const auto observe = [next = ledger_.observed(), origin = timeline_.origin,
                          bits = tip.next_bits](MinerId miner, double time) mutable {
      *next++ = {origin + time, miner, bits, true};
    };
    const auto [count, contested] =
        ledger_.observed() != nullptr ? skim_with(observe) : skim_with([](MinerId, double) {});
    if (count > 0) {
      tip.id = found_ += count;
      tip.height += count;
      tip.work = work_after(tip, count);
      ledger_.advance(count, timeline_.origin + last);
    }
    return contested;
  }
};

}  // namespace hashrace::sim
