// A fast path for sampled work. While all miners agree, a block that reaches everyone's hashers
// before the next candidate is accepted whatever the rule. So it needs only its draws, its target
// and a counter. Every other block is left to the event loop, which defines the outcome.
#pragma once

#include "sim/engine/engine.hpp"
#include "sim/engine/skippable.hpp"

namespace hashrace::sim {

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
    if (next >= until) return false;
    if constexpr (requires { rule_.hurry(next); }) {
      if (rule_.next_delivery() <= next) rule_.hurry(next);
    }
    if (rule_.next_delivery() <= next) return false;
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

  auto is_heard() {
    return [this, first = found_ + 1](std::uint64_t number, const Solution& block,
                                      const Solution& next) {
      return rule_.would_be_heard(first + number, block, next);
    };
  }

  /// These two move `tip` on, and return the contested block if they have drawn one.
  std::optional<Solution> skim(Block& tip, std::uint64_t limit, double until) {
    const auto record = [&](MinerId miner, double time) {
      tip = child_of(tip, ++found_, miner, timeline_.origin + time);
      ledger_.record(tip, true);
    };
    const std::optional<Solution> contested =
        ledger_.wants_blocks() ? source_.skim(limit, until, is_heard(), record).second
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
      return source_.skim(limit, until, is_heard(), [&, also](MinerId miner, double time) mutable {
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
