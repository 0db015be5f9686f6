#include "sim/engine/ledger.hpp"

#include <utility>

namespace hashrace::sim {
namespace {

constexpr std::uint64_t first_checkpoint = 16;
constexpr std::uint64_t no_checkpoint = std::numeric_limits<std::uint64_t>::max();

/// Observers get so many blocks at a time, which stay in the cache.
constexpr std::size_t run_length = 512;

// The sample of a fork: a few blocks before the first stale block, and those that follow.
constexpr std::size_t blocks_before_fork = 3;
constexpr std::size_t fork_sample_size = 10;
constexpr std::uint64_t fork_search_limit = 100'000;

Batch sparse_batch(std::span<const std::uint64_t> found, std::span<const std::uint64_t> stale,
                   double seconds) {
  Batch batch{.seconds = seconds};
  batch.miners.resize(found.size() - std::ranges::count(found, 0));
  auto next = batch.miners.begin();
  for (MinerId miner = 0; miner < found.size(); ++miner) {
    if (found[miner] > 0) *next++ = {miner, found[miner], stale[miner]};
  }
  return batch;
}

}  // namespace

std::vector<Depths> ForkCounter::take_batches() {
  std::vector<Depths> depths(batches_.size());
  std::ranges::transform(batches_, depths.begin(), &DepthCounter::take);
  return depths;
}

void LagCounter::close_before(std::size_t batch) {
  while (closed_.size() < batch) {
    std::vector<LaggedCount>& counts = closed_.emplace_back();
    for (MinerId miner = 0; miner < open_.size(); ++miner) {
      if (open_[miner] > 0) counts.push_back({miner, std::exchange(open_[miner], 0)});
    }
  }
}

std::vector<std::vector<LaggedCount>> LagCounter::take() {
  if (!open_.empty()) close_before(race_.batches);
  return std::move(closed_);
}

Ledger::Ledger(const Race& race, std::uint64_t replication, Trace trace)
    : forks(race),
      lagged(race),
      race_(race),
      trace_(std::move(trace)),
      found_(race.hash_shares.size()),
      stale_(race.hash_shares.size()),
      uncles_(race.uncles ? race.hash_shares.size() : 0),
      bits_(race.first_bits()),
      batch_end_(race.blocks / race.batches),
      next_checkpoint_(race.is_watched(replication) ? first_checkpoint : no_checkpoint),
      seeking_fork_(race.is_watched(replication)),
      in_first_period_(race.has_periods()),
      warming_(race.warmup) {
  if (!race.deviants.empty() && race.counts_adopted) adopted_forks.emplace(race);
  if (race.uncles) uncle_tracker.emplace(*race.uncles);
  for (const Observation& each : race.observations) observers_.push_back(each.start(race));
  if (!observers_.empty()) run_.resize(run_length);
  if (replication < race.profiles) tally_.profile = TimeProfile::starting(race.block_interval);
  tally_.revision = engine_revision;
  tally_.ties.resize(race.deviants.size());
}

void Ledger::record(const Block& block, bool won) {
  if (block.id > race_.last_counted()) return;
  if (trace_) trace_(block, won);
  if (SettledBlock* next = observed()) *next = {block.time, block.miner, block.next_bits, won};
  if (won && tally_.profile) follow_chain(block);
  const bool closes_first_period =
      in_first_period_ &&
      (block.id == race_.last_counted() || (won && race_.retarget->closes_period(block.height)));
  if (closes_first_period) in_first_period_ = false;
  ++found_[block.miner];
  if (!won) ++stale_[block.miner];
  if (!counts(block.id)) {
    if (closes_first_period) tally_.first_period = sparse_batch(found_, stale_, block.time);
    tally_.first_period_in_warmup |= closes_first_period;
    return advance(1, block.time);
  }
  if (!won) ++totals_.stale;
  if (won && uncle_tracker) count_citations(block.miner, uncle_tracker->cited_by(block.id));

  if (seeking_fork_) seek_fork(block, won);
  if (closes_first_period) tally_.first_period = all_so_far(block.time);
  advance(1, block.time);
}

void Ledger::follow_chain(const Block& block) {
  tally_.profile->difficulty.hold(difficulty_, block.time);
  tally_.profile->blocks.count(block.time);
  if (std::exchange(bits_, block.next_bits) != block.next_bits)
    difficulty_ = race_.difficulty_of(bits_);
}

void Ledger::show_run() {
  const auto blocks = std::span(run_).first(std::exchange(in_run_, 0));
  for (const auto& observer : observers_)
    warming_ > 0 ? observer->warm_up(blocks) : observer->count(blocks);
}

void Ledger::advance(std::uint64_t count, double time, std::uint64_t stale_blocks) {
  if (!observers_.empty()) {
    in_run_ += count;
    const bool ends = count == (warming_ > 0 ? warming_ : batch_end_ - totals_.found);
    if (ends || in_run_ == run_.size()) show_run();
  }
  if (warming_ > 0) {
    warming_ -= count;
    if (warming_ == 0) clear_batch();
    start_ = batch_start_ = time;
    return;
  }
  totals_.found += count;
  totals_.stale += stale_blocks;
  if (totals_.found == next_checkpoint_) {
    tally_.checkpoints.push_back(totals_);
    tally_.checkpoints.back().watched_won += found_[*race_.watched] - stale_[*race_.watched];
    next_checkpoint_ += next_checkpoint_ / 4;
  }
  if (totals_.found == batch_end_) close_batch(time);
}

void Ledger::close_batch(double time) {
  tally_.batches.push_back(sparse_batch(found_, stale_, time - batch_start_));
  for (const auto& observer : observers_) observer->close_batch();
  if (race_.uncles) tally_.uncles.emplace_back();
  for (MinerId miner = 0; miner < uncles_.size(); ++miner) {
    UncleCount count = std::exchange(uncles_[miner], {});
    count.miner = miner;
    if (count.uncles + count.citations > 0) tally_.uncles.back().push_back(count);
  }
  if (complete()) return;
  if (race_.watched) totals_.watched_won += found_[*race_.watched] - stale_[*race_.watched];
  clear_batch();
  batch_start_ = time;
  batch_end_ = race_.blocks * (tally_.batches.size() + 1) / race_.batches;
}

void Ledger::clear_batch() {
  std::ranges::fill(found_, 0);
  std::ranges::fill(stale_, 0);
}

Tally Ledger::finish() {
  tally_.reorg_depths = branches.take();
  tally_.fork_depths = forks.take();
  tally_.batch_forks = forks.take_batches();
  tally_.lagged = lagged.take();
  if (adopted_forks) {
    tally_.adopted_depths = adopted_forks->take();
    tally_.batch_adopted = adopted_forks->take_batches();
  }
  for (std::size_t i = 0; i < observers_.size(); ++i)
    tally_.counters[race_.observations[i].name] = observers_[i]->finish();
  return std::move(tally_);
}

Batch Ledger::all_so_far(double time) const {
  std::vector<std::uint64_t> found = found_;
  std::vector<std::uint64_t> stale = stale_;
  for (const Batch& batch : tally_.batches) {
    for (const MinerCount& count : batch.miners) {
      found[count.miner] += count.found;
      stale[count.miner] += count.stale;
    }
  }
  return sparse_batch(found, stale, time - start_);
}

void Ledger::seek_fork(const Block& block, bool won) {
  auto& sample = tally_.fork;
  if (!block.lagged) {
    sample.push_back({block.id, block.parent, block.height, block.miner, block.time, won});
    has_forked_ |= !won;
  }
  if (has_forked_) {
    for (const Citation& citation :
         uncle_tracker ? uncle_tracker->cited_by(block.id) : std::span<const Citation>())
      tally_.fork_citations.emplace_back(block.id, citation.uncle);
    seeking_fork_ = sample.size() < fork_sample_size;
  } else if (block.id == race_.warmup + std::min(race_.blocks, fork_search_limit)) {
    sample.clear();
    seeking_fork_ = false;
  } else if (sample.size() > blocks_before_fork) {
    sample.erase(sample.begin());
  }
}

}  // namespace hashrace::sim
