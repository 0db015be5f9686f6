// The event loop, written once for every source of solutions and every rule.
#include "sim/engine/race.hpp"

#include "sim/engine/direct_relay.hpp"
#include "sim/engine/graph_relay.hpp"
#include "sim/engine/hashing_source.hpp"
#include "sim/engine/longest_chain_rule.hpp"
#include "sim/engine/sampled_source.hpp"
#include "sim/engine/window_rule.hpp"

namespace hashrace::sim {
namespace {

/// The origin of time moves up every so many blocks, which keeps event times to about 10^-12 of
/// the block interval.
constexpr BlockId rebase_every = 16384;

template <class Source, class Rule>
class Engine {
 public:
  Engine(const Race& race, std::uint64_t replication, const PlayOptions& options)
      : race_(race),
        options_(options),
        ledger_(race, replication, options.trace),
        source_(race, replication, options),
        rule_(race, replication, Block{.next_bits = Source::first_bits(race)}, timeline_, ledger_) {
  }

  Tally run() {
    source_.follow({.everyone = true}, rule_, timeline_);
    while (!ledger_.complete()) {
      if constexpr (std::is_same_v<Source, SampledSource>) {
        if (options_.shortcut && timeline_.queue.empty()) skip_uncontested();
      }
      source_.schedule(timeline_, rule_);
      const auto next = timeline_.queue.pop();
      timeline_.now = next.time;
      std::visit([this](const auto& event) { this->handle(event); }, next.event);
    }
    report_progress();
    return std::move(ledger_.tally());
  }

 private:
  void handle(const auto& event) { source_.follow(rule_.handle(event), rule_, timeline_); }

  void handle(const Discovery& discovery) {
    if (++found_ % rebase_every == 0) rebase();
    const Block& parent = rule_.parent_for(discovery.miner);
    Block block{.id = found_,
                .parent = parent.id,
                .height = parent.height + 1,
                .time = timeline_.origin + timeline_.now,
                .miner = discovery.miner,
                .next_bits = parent.next_bits,
                .work = work_after(parent),
                .proof = source_.take_proof(discovery.miner)};
    source_.follow(rule_.found(std::move(block)), rule_, timeline_);

    if (found_ == race_.warmup) warmup_hashes_ = source_.hashes_until(timeline_.now);
    if (found_ == race_.last_counted()) {
      ledger_.tally().hashes = source_.hashes_until(timeline_.now) - warmup_hashes_;
      rule_.stop_withholding();
    }
    if (found_ == race_.last_counted() + race_.settling_limit()) rule_.force_settlement();
    if (race_.real_work || race_.network || found_ - reported_ >= rebase_every) report_progress();
  }

  /// The shortcut. A block that reaches everyone before the next is found is accepted whatever the
  /// rule, so it needs only a time, a finder and a counter. Blocks at which anything else happens
  /// are left to the event loop, which defines the outcome.
  void skip_uncontested() {
    const Block* agreed = rule_.consensus();
    if (agreed == nullptr || found_ + 1 >= race_.last_counted()) return;
    if (agreed->next_bits != rule_.easiest_bits()) return;  // the event loop would thin
    Block tip = *agreed;
    std::uint64_t limit = std::min({race_.last_counted() - 1 - found_,
                                    rebase_every - 1 - found_ % rebase_every, ledger_.room()});
    if (race_.retarget) limit = std::min(limit, race_.retarget->unread_after(tip.height));
    const std::uint64_t count =
        ledger_.wants_blocks() ? record_each(tip, limit) : count_only(tip, limit);
    found_ += count;
    if (count > 0) rule_.jump_to(tip);
  }

  std::uint64_t record_each(Block& tip, std::uint64_t limit) {
    BlockId id = found_;
    return source_.skim(limit, tip.next_bits, [&](MinerId miner, double time) {
      tip.parent = std::exchange(tip.id, ++id);
      ++tip.height;
      tip.work = work_after(tip);
      tip.time = timeline_.origin + time;
      tip.miner = miner;
      ledger_.record(tip, true);
    });
  }

  std::uint64_t count_only(Block& tip, std::uint64_t limit) {
    const std::span<std::uint64_t> found_by = ledger_.found_by();
    double last = 0;
    const std::uint64_t count = source_.skim(limit, tip.next_bits, [&](MinerId miner, double time) {
      ++found_by[miner];
      last = time;
    });
    if (count == 0) return 0;
    tip.id = found_ + count;
    tip.height += count;
    tip.work = work_after(tip, static_cast<std::uint32_t>(count));
    ledger_.advance(count, timeline_.origin + last);
    return count;
  }

  void rebase() {
    const double now = std::exchange(timeline_.now, 0);
    timeline_.origin += now;
    timeline_.queue.rebase(now);
    source_.rebase(now);
    rule_.rebase(now);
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
  Source source_;
  Rule rule_;
  BlockId found_ = 0;
  BlockId reported_ = 0;
  std::uint64_t warmup_hashes_ = 0;
};

template <class Rule>
Tally play_under(const Race& race, std::uint64_t replication, const PlayOptions& options) {
  if (race.real_work) return Engine<HashingSource, Rule>(race, replication, options).run();
  return Engine<SampledSource, Rule>(race, replication, options).run();
}

}  // namespace

Tally play(const Race& race, std::uint64_t replication, const PlayOptions& options) {
  if (race.orphaning == Orphaning::window) {
    return play_under<WindowRule>(race, replication, options);
  }
  if (race.network) return play_under<LongestChainRule<GraphRelay>>(race, replication, options);
  return play_under<LongestChainRule<DirectRelay>>(race, replication, options);
}

}  // namespace hashrace::sim
