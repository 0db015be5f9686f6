#include "sim/engine/hashing_source.hpp"

#include <cmath>

namespace hashrace::sim {
namespace {

/// Simulated seconds in a slice: a small part of a block, but enough hashes to be worth a pass
/// over the miners.
double slice_seconds(const Race& race) {
  const double difficulty = race.real_work->difficulty;
  const auto worthwhile = static_cast<double>(32 * race.hash_shares.size());
  const double hashes = std::min({std::max(difficulty / 32, worthwhile), difficulty / 8, 65536.0});
  return race.block_interval * hashes / difficulty;
}

/// Where timestamps matter, a miner renews its own at least this often in a block interval.
constexpr double stints_in_an_interval = 16;

}  // namespace

/// Exactly the ticks whose time_of() is no later. Were the two to round differently, a solution at
/// the very time of a delivery would count only if a back end had happened to hash that far ahead.
std::uint64_t HashingSource::Hasher::ticks_until(double time) const {
  if (time <= start) return 0;
  const auto ticks = static_cast<std::uint64_t>((time - start) / period);
  if (time_of(ticks + 1) <= time) return ticks + 1;
  return ticks > 0 && time_of(ticks) > time ? ticks - 1 : ticks;
}

HashingSource::HashingSource(const Race& race, std::uint64_t replication,
                             const PlayOptions& options, Timeline& timeline, const Power& power)
    : race_(race),
      timeline_(timeline),
      power_(power),
      replication_(replication),
      backend_(options.backend
                   ? *options.backend
                   : core::fastest_backend(race.real_work->difficulty, race.hash_shares.size())),
      progress_(options.progress),
      hashers_(race.hash_shares.size()),
      slice_(slice_seconds(race)) {
  core::Random phases(race.seed, core::Purpose::hash_phase, replication);
  for (MinerId miner = 0; miner < hashers_.size(); ++miner) {
    hashers_[miner].phase = phases.fraction();
    set_clock(hashers_[miner], power.of(miner, 0));
  }
}

/// The hash under way keeps the part of it that is done.
void HashingSource::set_clock(Hasher& hasher, double power) {
  const double now = timeline_.now;
  if (hasher.start != core::never) hasher.phase = (now - hasher.start) / hasher.period;
  hasher.power = power;
  hasher.period = race_.block_interval / (power * race_.real_work->difficulty);
  hasher.start = std::isinf(hasher.period) ? core::never : now - hasher.phase * hasher.period;
  hasher.first_done = timeline_.origin + hasher.time_of(1);
  const double in_a_stint = power * race_.real_work->difficulty / stints_in_an_interval;
  hasher.stint =
      race_.stamping
          ? std::bit_floor(static_cast<std::uint64_t>(std::clamp(in_a_stint, 1.0, 0x1p32)))
          : core::nonce_count;
  total_power_.reset();
}

void HashingSource::repower(std::span<const MinerRange> changed) {
  rescan_ = true;
  for (const auto [first, end] : changed) {
    for (MinerId miner = first; miner < end; ++miner) {
      Hasher& hasher = hashers_[miner];
      start_header(miner, timeline_.now);
      set_clock(hasher, power_.of(miner, hasher.parent->id));
    }
  }
}

bool HashingSource::hash_until(double limit) {
  if (!total_power_) {
    total_power_ = 0;
    for (const Hasher& hasher : hashers_) *total_power_ += hasher.power;
  }
  if (*total_power_ == 0) return false;
  const double slice = slice_ / *total_power_;
  while (true) {
    if (!rescan_ && first_end() <= horizon_) {
      if (first_end() >= limit) return false;
      if (hashers_[first_].solved) return true;
      hashers_[first_].spent = true;
      start_header(first_, first_end());
    }
    if (!rescan_ && horizon_ >= limit) return false;
    if (progress_ != nullptr && progress_->cancelled) throw Cancelled{};
    rescan_ = false;
    // The next event may change every tip. On a graph it changes few, and events are too many to
    // make a pass for each.
    horizon_ = race_.network ? horizon_ + slice : std::min(horizon_ + slice, limit);
    for (MinerId miner = 0; miner < hashers_.size(); ++miner) search(miner, horizon_);
  }
}

/// Hashes on to `until`, and pulls the horizon back to any solution before that.
void HashingSource::search(MinerId miner, double until) {
  Hasher& hasher = hashers_[miner];
  const std::uint64_t due = hasher.ticks_until(until);
  while (hasher.ends == core::never && due > hasher.tried) try_nonces(miner, due);
  if (hasher.ends < first_end()) first_ = miner;
  horizon_ = std::min(horizon_, hasher.ends);
}

/// Up to the end of the stint, or of the batch that has the last nonce due.
void HashingSource::try_nonces(MinerId miner, std::uint64_t due) {
  Hasher& hasher = hashers_[miner];
  if (!hasher.puzzle) {
    hasher.header.root = core::double_sha256(coinbase(miner));
    hasher.puzzle.emplace(hasher.header, backend_);
  }
  const std::uint64_t stint_began = hasher.tried & ~(hasher.stint - 1);
  if (hasher.tried == stint_began) {
    const double clock = hasher.first_done + static_cast<double>(hasher.tried) * hasher.period;
    hasher.timestamp = race_.stamping ? race_.stamping->stamp(miner, *hasher.parent, clock) : clock;
    hasher.header.time = core::header_time(hasher.timestamp);
    hasher.puzzle->set_time(hasher.header.time);
  }
  const std::uint64_t nonces = race_.real_work->nonces_per_header;
  const std::uint64_t batch = hasher.puzzle->batch();
  const std::uint64_t end =
      std::min({(due + batch - 1) / batch * batch, stint_began + hasher.stint, nonces});
  const auto solution = hasher.puzzle->search(hasher.tried, end);
  hasher.solved = solution.has_value();
  hasher.tried = solution ? std::uint64_t{*solution} + 1 : end;
  if (hasher.solved || hasher.tried == nonces) hasher.ends = hasher.time_of(hasher.tried);
}

void HashingSource::mine_on(MinerId miner, const Block& parent) {
  Hasher& hasher = hashers_[miner];
  if (parent.id > 0) hasher.header.previous = proof_of(parent.id)->hash;
  hasher.parent = parent;
  hasher.header.bits = parent.next_bits;
  const double power = power_.of(miner, parent.id);
  rescan_ |= power != hasher.power;
  start_header(miner, timeline_.now);
  if (power != hasher.power) set_clock(hasher, power);
}

/// The hash clock runs on: the hash under way becomes the new header's first.
void HashingSource::start_header(MinerId miner, double time) {
  Hasher& hasher = hashers_[miner];
  const std::uint64_t ticks = hasher.spent ? hasher.tried : hasher.ticks_until(time);
  hashes_ += ticks;
  if (ticks > 0) hasher.start = hasher.time_of(ticks);
  hasher.work_started = timeline_.origin + time;
  hasher.first_done = timeline_.origin + hasher.time_of(1);
  if (ticks > 0) ++hasher.extra_nonce;  // so that headers which got no hash leave no trace
  hasher.puzzle.reset();
  hasher.tried = 0;
  hasher.solved = hasher.spent = false;
  hasher.ends = core::never;
  if (miner == first_ || rescan_) {
    rescan_ = true;
    horizon_ = time;
  } else {
    search(miner, horizon_);
  }
}

std::string HashingSource::coinbase(MinerId miner) const {
  return "seed " + std::to_string(race_.seed) + " replication " + std::to_string(replication_) +
         " extra_nonce " + std::to_string(hashers_[miner].extra_nonce) + " " +
         race_.real_work->identities[miner];
}

void HashingSource::keep_proof(MinerId finder) {
  Hasher& hasher = hashers_[finder];
  hasher.spent = true;
  core::Header header = hasher.header;
  header.nonce = static_cast<std::uint32_t>(hasher.tried - 1);
  proofs_.push_back(std::make_shared<const Proof>(Proof{
      header, core::hash_of(header), coinbase(finder), hasher.work_started, hasher.timestamp}));
}

std::uint64_t HashingSource::hashes_so_far() const {
  std::uint64_t hashes = hashes_;
  for (const Hasher& hasher : hashers_) hashes += hasher.ticks_until(timeline_.now);
  return hashes;
}

void HashingSource::rebase(double origin) {
  horizon_ -= origin;
  for (Hasher& hasher : hashers_) {
    hasher.start -= origin;
    if (hasher.ends != core::never) hasher.ends = hasher.time_of(hasher.tried);
  }
}

}  // namespace hashrace::sim
