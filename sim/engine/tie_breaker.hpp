// A replication's TieRule, with the blocks' hashes and the nodes' secrets that it reads. Without a
// graph, each miner is a node.
#pragma once

#include <boost/endian/conversion.hpp>
#include <deque>

#include "sim/engine/race.hpp"

namespace hashrace::sim {

class TieBreaker {
 public:
  TieBreaker(const Race& race, std::uint64_t replication) : rule_(*race.ties) {
    core::Random random(race.seed, core::Purpose::tie_breaks, replication);
    hash_seed_ = random();
    secret_seed_ = random();
  }

  bool is_even() const { return rule_.is_even(); }
  bool is_shared() const { return rule_.is_shared; }

  /// Whether a node that has `held` switches to `challenger`, which comes later.
  bool prefers(const Tip& challenger, const Tip& held, std::uint32_t node) const {
    if (!is_even() || !ties(challenger, held)) return beats(challenger, held);
    return rank(challenger, node) < rank(held, node);
  }
  /// Only for an even rule.
  std::uint64_t rank(const Tip& block, std::uint32_t node) const {
    return rule_.rank(hash_of(block.id), core::split_mix(secret_seed_ + node));
  }

  /// With real work, for each block in turn. Other hashes are drawn.
  void add(const Proof& proof) {
    if (is_even()) real_.push_back(boost::endian::load_little_u64(&proof.hash[24]));
  }
  void forget_before(BlockId first) {
    for (; first_real_ < first && !real_.empty(); ++first_real_) real_.pop_front();
  }

 private:
  std::uint64_t hash_of(BlockId id) const {
    return id - first_real_ < real_.size() ? real_[id - first_real_]
                                           : core::split_mix(hash_seed_ + id);
  }

  TieRule rule_;
  std::uint64_t hash_seed_;
  std::uint64_t secret_seed_;
  std::deque<std::uint64_t> real_;
  BlockId first_real_ = 1;
};

}  // namespace hashrace::sim
