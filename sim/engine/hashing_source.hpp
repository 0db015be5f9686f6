// Solutions from real SHA-256 work. No draw decides who finds a block or when; the only draws are
// the phases of the miners' hash clocks.
//
// Invariant: every miner has tried the nonces that its clock reaches by `horizon_`. The horizon
// moves in short slices, since hashing past the next change of tip is wasted.
#pragma once

#include <deque>

#include "sim/engine/parts.hpp"

namespace hashrace::sim {

class HashingSource {
 public:
  HashingSource(const Race& race, std::uint64_t replication, const PlayOptions& options,
                Timeline& timeline, const Power& power);

  std::optional<Discovery> next(TipView auto& view, double limit) {
    if (!hash_until(limit)) return std::nullopt;
    timeline_.now = std::max(first_end(), timeline_.now);
    keep_proof(first_);
    return Discovery{first_, view.tip_of(first_), proofs_.back().get()};
  }
  void found(const Block& /*block*/) {}

  /// Gives a new header to each affected miner whose tip changed or that found a solution.
  void follow(Affected affected, ChainRule auto& rule) {
    const auto update = [&](MinerId miner) {
      const BlockId parent = rule.tip_of(miner).id;
      const Hasher& hasher = hashers_[miner];
      if (!hasher.parent || hasher.parent->id != parent || hasher.spent)
        mine_on(miner, rule.block(parent));
    };
    for (const MinerId miner : affected.miners) update(miner);
    for (MinerId miner = 0; affected.everyone && miner < hashers_.size(); ++miner) update(miner);
    for (; first_proof_ < rule.oldest(); ++first_proof_) proofs_.pop_front();
  }

  /// Sets those miners' clocks to their new power, and gives them new headers.
  void repower(std::span<const MinerRange> changed);

  std::shared_ptr<const Proof> proof_of(BlockId id) const { return proofs_[id - first_proof_]; }
  std::uint64_t hashes_so_far() const;
  void rebase(double origin);

 private:
  struct Hasher {
    double power = 0;
    double period = 0;           ///< of its hash clock; infinite without hash power
    double start = core::never;  ///< the tick before nonce 0: nonce n is done n + 1 periods later
    double phase = 0;            ///< how much of a hash was done when the clock was last set
    std::optional<Block> parent;
    core::Header header;
    std::optional<core::Puzzle> puzzle;  ///< made when the first nonce is due
    std::uint64_t extra_nonce = 0;
    double work_started = 0;
    double first_done = 0;    ///< when nonce 0 is, since the genesis
    std::uint64_t stint = 0;  ///< so many nonces in a row have the same timestamp
    double timestamp = 0;     ///< of the last nonce tried
    std::uint64_t tried = 0;
    bool solved = false;        ///< by the last nonce tried
    bool spent = false;         ///< its solution has become a block, or its nonces have run out
    double ends = core::never;  ///< when it is solved or out of nonces, once that is known

    double time_of(std::uint64_t ticks) const {
      return start + static_cast<double>(ticks) * period;
    }
    std::uint64_t ticks_until(double time) const;
  };

  void set_clock(Hasher& hasher, double power);
  /// Returns whether `first_` has a solution before `limit`.
  bool hash_until(double limit);
  void keep_proof(MinerId finder);
  void mine_on(MinerId miner, const Block& parent);
  void start_header(MinerId miner, double time);
  void search(MinerId miner, double until);
  void try_nonces(MinerId miner, std::uint64_t due);
  std::string coinbase(MinerId miner) const;
  double first_end() const { return hashers_[first_].ends; }

  const Race& race_;
  Timeline& timeline_;
  const Power& power_;
  std::uint64_t replication_;
  core::Backend backend_;
  const Progress* progress_;
  std::vector<Hasher> hashers_;
  std::deque<std::shared_ptr<const Proof>> proofs_{nullptr};  ///< the genesis has none
  BlockId first_proof_ = 0;
  double slice_;
  std::optional<double> total_power_;  ///< at work, if that is up to date
  double horizon_ = 0;
  bool rescan_ = true;        ///< `first_` is out of date
  MinerId first_ = 0;         ///< the miner whose header ends first
  std::uint64_t hashes_ = 0;  ///< on headers that are finished with
};

}  // namespace hashrace::sim
