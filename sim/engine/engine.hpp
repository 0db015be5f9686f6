// The event loop, which with its parts defines a race. It has no fast path.
#pragma once

#include <deque>

#include "sim/engine/parts.hpp"

namespace hashrace::sim {

template <class Source, ChainRule Rule>
  requires BlockSource<Source, Rule>
class Engine {
 public:
  Engine(const Race& race, std::uint64_t replication, const PlayOptions& options)
      : race_(race),
        options_(options),
        ledger_(race, replication, full_trace()),
        power_(race, ledger_.tally()),
        source_(race, replication, options, timeline_, power_),
        rule_(race, replication, timeline_, ledger_) {
    source_.follow({.everyone = true}, rule_);
  }

  Tally run() {
    while (!is_over()) step();
    return finish();
  }

 protected:
  /// The origin of time moves up after so many blocks, or after so many block intervals if that is
  /// sooner. So event times stay within the range in which they can count Race::tick() exactly.
  static constexpr BlockId rebase_every = 16384;
  static constexpr double rebase_after = 24576;

  bool is_over() const { return ledger_.complete() || breakdown_; }

  /// Plays the next event: a discovery, a delivery or a change of power.
  void step() {
    const double delivery = rule_.next_delivery();
    const double shift = next_shift();
    if (const auto discovery = source_.next(rule_, std::min(delivery, shift))) {
      discover(*discovery);
    } else if (delivery < shift) {
      timeline_.now = delivery;
      source_.follow(rule_.deliver(), rule_);
    } else if (shift < core::never) {
      timeline_.now = shift;
      source_.repower(power_.shift());
    } else {
      end_without_miners();
    }
  }

  double next_shift() const {
    return std::max(timeline_.now, power_.next_shift() - timeline_.origin);
  }

  Affected tell_rule(const Discovery& discovery) {
    if (traces_targets_) untraced_.push_back(rule_.bits_after(discovery.parent.id));
    const Affected affected = rule_.found(++found_, discovery);
    if (race_.sound_difficulties) watch_difficulty(rule_.newest());
    return affected;
  }

  /// How many blocks can be found before one at which pass_milestones() has more to do than to
  /// report progress, or at which the origin moves for the number of blocks.
  std::uint64_t ordinary_blocks() const {
    if (found_ >= race_.last_counted()) return 0;
    const BlockId next_special = found_ < race_.warmup ? race_.warmup : race_.last_counted();
    return std::min(next_special - 1 - found_, rebase_every - 1 - found_ % rebase_every);
  }

  void report_now_and_then() {
    if (found_ - reported_ >= report_every_) report_progress();
  }

  Tally finish() {
    report_progress();
    if (ledger_.complete()) return ledger_.finish();
    return {.breakdown = breakdown_, .revision = engine_revision};
  }

  const Race& race_;
  const PlayOptions& options_;
  Timeline timeline_;
  Ledger ledger_;
  Power power_;
  Source source_;
  Rule rule_;
  BlockId found_ = 0;

 private:
  void discover(const Discovery& discovery) {
    if ((found_ + 1) % rebase_every == 0 || timeline_.now >= rebase_after * race_.block_interval)
      rebase();
    const Affected affected = tell_rule(discovery);
    if (breakdown_) return;
    if (race_.retarget) {
      const Block block = rule_.newest();
      power_.found(block, rule_.oldest());
      source_.found(block);
    }
    source_.follow(affected, rule_);
    pass_milestones();
  }

  /// What has been found so far is still traced.
  void watch_difficulty(const Block& block) {
    if (!race_.breaks_down_at(block) || block.id == race_.last_counted()) return;
    breakdown_ = {block.time, race_.difficulty_of(block.next_bits)};
    rule_.force_settlement();
  }

  void pass_milestones() {
    if (found_ == race_.warmup) {
      warmup_hashes_ = source_.hashes_so_far();
      power_.start_counting(timeline_.since_genesis());
    }
    if (found_ == race_.last_counted()) {
      ledger_.tally().work = power_.stop_counting(timeline_.since_genesis());
      ledger_.tally().hashes = source_.hashes_so_far() - warmup_hashes_;
    }
    if (found_ == race_.last_withheld()) stop_withholding();
    if (found_ == race_.last_counted() + race_.settling_limit()) rule_.force_settlement();
    report_now_and_then();
  }

  void stop_withholding() {
    withholding_ = false;
    rule_.stop_withholding();
    source_.follow({.everyone = true}, rule_);
  }

  /// Nobody will ever mine again.
  void end_without_miners() {
    if (found_ < race_.last_counted()) throw Stalled{timeline_.since_genesis(), found_};
    if (withholding_) return stop_withholding();
    timeline_.now = std::numeric_limits<double>::max();
    rule_.force_settlement();
    ledger_.tally().forced = false;  // no later block could have changed it
  }

  void rebase() {
    const double origin = race_.tick() * std::floor(timeline_.now / race_.tick());
    timeline_.now -= origin;
    timeline_.origin += origin;
    rule_.rebase(origin);
    source_.rebase(origin);
  }

  Ledger::Trace full_trace() {
    if (!options_.trace) return {};
    return [this, last_bits = race_.first_bits()](const Block& block, bool won) mutable {
      TracedBlock traced{block, source_.proof_of(block.id)};
      if (traced.proof) traced.timestamp = traced.proof->timestamp;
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

  void report_progress() {
    const std::uint64_t counted = std::min(found_, race_.last_counted());
    const std::uint64_t fresh = counted - std::exchange(reported_, counted);
    if (options_.progress == nullptr) return;
    options_.progress->blocks.fetch_add(fresh, std::memory_order_relaxed);
    if (options_.progress->cancelled) throw Cancelled{};
  }

  /// Few enough that a run can be stopped at once, even if each floods a graph.
  static BlockId blocks_between_reports(const Race& race) {
    if (race.real_work) return 0;
    const BlockId most = race.moving ? 256 : rebase_every;
    return race.network ? std::min(most, 500'000 / (race.network->graph.link_count() + 1)) : most;
  }

  BlockId reported_ = 0;
  BlockId report_every_ = blocks_between_reports(race_);
  std::uint64_t warmup_hashes_ = 0;
  bool withholding_ = true;
  std::optional<Breakdown> breakdown_;
  bool traces_targets_ = options_.trace && race_.retarget;
  /// The targets of the blocks that are yet to be traced. A block that the rule was never told of
  /// needs none, since it extends the last accepted one.
  std::deque<std::uint32_t> untraced_;
};

}  // namespace hashrace::sim
