// The event loop, written once for every source of solutions and every rule.
#include "sim/engine/race.hpp"

#include <deque>

#include "sim/engine/direct_relay.hpp"
#include "sim/engine/drifting_source.hpp"
#include "sim/engine/graph_relay.hpp"
#include "sim/engine/hashing_source.hpp"
#include "sim/engine/longest_chain_rule.hpp"
#include "sim/engine/polled_relay.hpp"
#include "sim/engine/route_relay.hpp"
#include "sim/engine/sampled_source.hpp"
#include "sim/engine/window_rule.hpp"

namespace hashrace::sim {
namespace {

/// The origin of time moves up every so many blocks, which keeps event times to about 10^-12 of
/// the block interval.
constexpr BlockId rebase_every = 16384;

/// Few enough that a run can be stopped at once, even if each floods a graph.
BlockId blocks_between_reports(const Race& race) {
  if (race.real_work) return 0;
  const BlockId most = race.moving ? 256 : rebase_every;
  return race.network ? std::min(most, 500'000 / (race.network->graph.link_count() + 1)) : most;
}

template <class Source, class Rule>
  requires BlockSource<Source, Rule>
class Engine {
  static constexpr bool steady = SteadySource<Source, Rule>;

 public:
  Engine(const Race& race, std::uint64_t replication, const PlayOptions& options)
      : race_(race),
        options_(options),
        ledger_(race, replication, full_trace()),
        power_(first_power()),
        source_(race, replication, options, steady ? nullptr : &*power_),
        rule_(race, replication, options, Block{.next_bits = race.first_bits()}, timeline_,
              ledger_) {}

  Tally run() try {
    follow({.everyone = true});
    while (!ledger_.complete()) {
      if (options_.shortcut && timeline_.queue.empty()) skip_uncontested();
      if constexpr (steady) {
        source_.schedule(timeline_, rule_);
      } else if (!schedule_or_shift()) {
        continue;
      }
      const auto next = timeline_.queue.pop();
      rule_.pass_time(next.time);
      timeline_.now = next.time;
      std::visit([this](const auto& event) { this->handle(event); }, next.event);
    }
    report_progress();
    return ledger_.finish();
  } catch (const NeedsEveryEvent&) {
    if (options_.progress != nullptr) options_.progress->blocks -= reported_;
    throw;
  }

  /// The same steps without the queue, for a rule that keeps its own deliveries.
  Tally poll() {
    std::array<Solution, 256> drawn;
    while (!ledger_.complete()) {
      const auto solutions =
          std::span(drawn).first(std::min<std::uint64_t>(ordinary_blocks() + 1, drawn.size()));
      source_.take(solutions);
      rule_.find_all(found_ + 1, solutions.first(solutions.size() - 1));
      found_ += solutions.size() - 1;
      rule_.deliver_until(solutions.back().time);
      handle(Discovery{solutions.back().finder});
    }
    report_progress();
    return ledger_.finish();
  }

 private:
  std::optional<Power> first_power() {
    if (steady) return std::nullopt;
    std::optional<TimeProfile>& profile = ledger_.tally().profile;
    return Power(race_, profile ? &profile->power : nullptr);
  }

  Ledger::Trace full_trace() {
    if (!options_.trace) return {};
    return [this, last_bits = race_.first_bits()](const Block& block, bool won) mutable {
      TracedBlock traced{block, source_.proof_of(block.id)};
      traced.difficulty = race_.difficulty_of(untraced_.empty() ? last_bits : untraced_.front());
      if (!untraced_.empty()) untraced_.pop_front();
      if (won) last_bits = block.next_bits;
      if (ledger_.uncle_tracker) {
        for (const Citation& each : ledger_.uncle_tracker->cited_by(block.id))
          traced.uncles.push_back(each.uncle);
      }
      options_.trace(traced, won);
    };
  }

  double time() const { return timeline_.origin + timeline_.now; }

  /// Returns whether an event comes next, and otherwise makes the next change of power.
  bool schedule_or_shift() {
    const double shift = std::max(timeline_.now, power_->next_shift() - timeline_.origin);
    if (power_->total() > 0) source_.schedule(timeline_, rule_, *power_, shift);
    if (timeline_.queue.next_time() < shift) return true;
    if (shift < core::never) {
      rule_.wait_until(shift);
      timeline_.now = shift;
      source_.repower(power_->shift(), *power_, timeline_);
    } else if (found_ < race_.last_counted()) {
      throw Stalled{time(), found_};
    } else if (withholding_) {
      stop_withholding();
    } else {
      rule_.pass_time(std::numeric_limits<double>::max());
      rule_.force_settlement();
      ledger_.tally().forced = false;  // no later block could have changed it
    }
    return false;
  }

  void stop_withholding() {
    withholding_ = false;
    rule_.stop_withholding();
  }

  void follow(Affected affected) {
    source_.follow(affected, rule_, timeline_);
    if constexpr (!steady) {
      const auto hopped = power_->hop(affected, rule_, time());
      if (!hopped.empty()) source_.repower(hopped, *power_, timeline_);
    }
  }

  /// A rule gets only the kinds of event that it makes.
  void handle(const auto& event) {
    if constexpr (requires { rule_.handle(event); }) follow(rule_.handle(event));
  }

  void handle(const Discovery& discovery) {
    if (++found_ % rebase_every == 0) rebase();
    source_.keep_proof(discovery.miner);
    if (traces_targets_) untraced_.push_back(rule_.parent_for(discovery.miner).next_bits);
    follow(rule_.found(found_, discovery.miner));
    source_.drop_proofs_before(rule_.oldest());

    if (found_ == race_.warmup) {
      warmup_hashes_ = source_.hashes_until(timeline_.now);
      if (race_.drifts()) power_->start_counting(time());
    }
    if (found_ == race_.last_counted()) {
      if (race_.drifts()) {
        std::vector<double> work = power_->stop_counting(time());
        if (race_.moving) ledger_.tally().work = std::move(work);
      }
      ledger_.tally().hashes = source_.hashes_until(timeline_.now) - warmup_hashes_;
      rule_.watch_for_end();
    }
    if (found_ == race_.last_withheld()) stop_withholding();
    if (found_ == race_.last_counted() + race_.settling_limit()) rule_.force_settlement();
    if (found_ - reported_ >= report_every_) report_progress();
  }

  /// How many can be found before one at which handle() has more to do than to tell the rule.
  std::uint64_t ordinary_blocks() const {
    if (found_ >= race_.last_counted()) return 0;
    const BlockId next_special = found_ < race_.warmup ? race_.warmup : race_.last_counted();
    return std::min(next_special - 1 - found_, rebase_every - 1 - found_ % rebase_every);
  }

  /// The shortcut. A block that reaches everyone before the next is found is accepted whatever the
  /// rule, so it needs only a time, a finder and a counter. Blocks at which anything else happens
  /// are left to the event loop, which defines the outcome.
  void skip_uncontested() {
    if constexpr (!std::is_same_v<Source, HashingSource>) {
      std::optional<Block> tip = rule_.consensus();
      if (!tip || ordinary_blocks() == 0) return;
      const std::uint64_t count = skim(*tip);
      found_ += count;
      if (count > 0) rule_.jump_to(*tip);
    }
  }

  std::uint64_t skim(Block& tip)
    requires steady
  {
    if (tip.next_bits != rule_.easiest_bits()) return 0;  // the event loop would thin
    std::uint64_t limit = std::min(ordinary_blocks(), ledger_.room());
    if (race_.retarget) limit = std::min(limit, race_.retarget->unread_after(tip.height));
    if (!ledger_.wants_blocks()) return count_only(tip, limit);
    BlockId id = found_;
    return source_.skim(limit, tip.next_bits, [&](MinerId miner, double time) {
      tip = child_of(tip, ++id, miner, time);
      ledger_.record(tip, true);
    });
  }

  /// A hopper may come or go while a block is on its way.
  std::uint64_t skim(Block& tip)
    requires(!steady)
  {
    BlockTree& tree = rule_.tree();
    if (race_.has_hoppers() || power_->total() <= 0 || !tree.has_tight_bound()) return 0;
    BlockId id = found_;
    Block block;
    return source_.skim(
        ordinary_blocks(), tip.next_bits, *power_, power_->next_shift() - timeline_.origin,
        [&](MinerId miner, double time) {
          block = child_of(tip, ++id, miner, time);
          return block.next_bits = tree.bits_after(block, tip.next_bits);
        },
        [&] {
          tip = block;
          tree.pass(tip);
          ledger_.record(tip, true);
        });
  }

  Block child_of(const Block& parent, BlockId id, MinerId miner, double time) const {
    return {.id = id,
            .parent = parent.id,
            .height = parent.height + 1,
            .time = timeline_.origin + time,
            .miner = miner,
            .next_bits = parent.next_bits,
            .work = work_after(parent)};
  }

  std::uint64_t count_only(Block& tip, std::uint64_t limit) {
    const std::span<std::uint64_t> found_by = ledger_.found_by();
    double last = 0;
    const auto skim_with = [&](auto also) {
      return source_.skim(limit, tip.next_bits, [&, also](MinerId miner, double time) mutable {
        ++found_by[miner];
        last = time;
        also(miner, time);
      });
    };
    const auto observe = [next = ledger_.observed(), origin = timeline_.origin,
                          bits = tip.next_bits](MinerId miner, double time) mutable {
      *next++ = {origin + time, miner, bits, true};
    };
    const std::uint64_t count =
        ledger_.observed() != nullptr ? skim_with(observe) : skim_with([](MinerId, double) {});
    if (count == 0) return 0;
    tip.id = found_ + count;
    tip.height += count;
    tip.work = work_after(tip, count);
    ledger_.advance(count, timeline_.origin + last);
    return count;
  }

  void rebase() {
    const double now = timeline_.now;
    rule_.rebase(now);  // first, since it may add events
    timeline_.now = 0;
    timeline_.origin += now;
    timeline_.queue.rebase(now);
    source_.rebase(now);
  }

  void report_progress() {
    const std::uint64_t counted = std::min(found_, race_.last_counted());
    const std::uint64_t fresh = counted - std::exchange(reported_, counted);
    if (options_.progress == nullptr) return;
    options_.progress->blocks.fetch_add(fresh, std::memory_order_relaxed);
    if (options_.progress->cancelled) throw Cancelled{};
  }

  const Race& race_;
  const PlayOptions& options_;
  Timeline timeline_;
  Ledger ledger_;
  std::optional<Power> power_;
  Source source_;
  Rule rule_;
  BlockId found_ = 0;
  BlockId reported_ = 0;
  BlockId report_every_ = blocks_between_reports(race_);
  std::uint64_t warmup_hashes_ = 0;
  bool withholding_ = true;
  bool traces_targets_ = options_.trace && race_.retarget;
  /// The targets of the blocks that are yet to be traced. A block of the shortcut needs none, since
  /// it extends the last accepted one.
  std::deque<std::uint32_t> untraced_;
};

template <class Rule>
Tally play_under(const Race& race, std::uint64_t replication, const PlayOptions& options) {
  if (race.real_work) return Engine<HashingSource, Rule>(race, replication, options).run();
  if constexpr (!std::is_same_v<Rule, WindowRule>) {
    if (race.drifts()) return Engine<DriftingSource, Rule>(race, replication, options).run();
  }
  return Engine<SampledSource, Rule>(race, replication, options).run();
}

/// If that turns out to need the flood, it starts again, and traces no block twice.
Tally play_by_routes(const Race& race, std::uint64_t replication, PlayOptions options) {
  BlockId traced = 0;
  if (options.trace) {
    options.trace = [&traced, trace = options.trace](const TracedBlock& block, bool won) {
      if (block.id <= traced) return;
      traced = block.id;
      trace(block, won);
    };
  }
  try {
    return play_under<LongestChainRule<RouteRelay>>(race, replication, options);
  } catch (const NeedsEveryEvent&) {
    return play_under<LongestChainRule<GraphRelay>>(race, replication, options);
  }
}

}  // namespace

Tally play(const Race& race, std::uint64_t replication, const PlayOptions& options) {
  if (race.stale_rule == StaleRule::window) {
    return play_under<WindowRule>(race, replication, options);
  }
  if (options.shortcut && RouteRelay::suits(race))
    return play_by_routes(race, replication, options);
  if (options.shortcut && PolledRelay::suits(race)) {
    return Engine<SampledSource, LongestChainRule<PolledRelay>>(race, replication, options).poll();
  }
  if (race.network) return play_under<LongestChainRule<GraphRelay>>(race, replication, options);
  return play_under<LongestChainRule<DirectRelay>>(race, replication, options);
}

}  // namespace hashrace::sim
