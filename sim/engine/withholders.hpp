// All the miners of a replication that follow a Strategy, and what their ties do to honest miners.
#pragma once

#include "sim/engine/withholder.hpp"

namespace hashrace::sim {

template <class AnyTip>
class BasicWithholders {
 public:
  using Withholder = BasicWithholder<AnyTip>;

  BasicWithholders(const Race& race, std::uint64_t replication, const BlockTree& tree)
      : race_(race), tie_seed_(core::Random(race.seed, core::Purpose::ties, replication)()) {
    all_.reserve(race.deviants.size());
    for (const Deviant& deviant : race.deviants) all_.emplace_back(deviant, tree);
  }

  auto begin() { return all_.begin(); }
  auto end() { return all_.end(); }

  /// Null for an honest miner.
  Withholder* find(MinerId miner) {
    for (Withholder& each : all_) {
      if (each.miner() == miner) return &each;
    }
    return nullptr;
  }

  /// Of their tips and `tip`.
  AnyTip worst_of(AnyTip tip) const {
    for (const Withholder& each : all_) tip = worse(tip, each.tip());
    return tip;
  }

  /// What an honest miner mines on if `tip` is the best that it has. With a given γ, it takes a
  /// side for the length of a tie.
  AnyTip side_taken(MinerId miner, AnyTip tip) const {
    for (const Withholder& withholder : all_) {
      const auto& tie = withholder.tie();
      if (!withholder.gamma() || !withholder.has_tied(tip)) continue;
      if (sides_with(withholder, miner)) return {tie->own, tip.work};
      if (tip.id == tie->own) return tie->rival;
    }
    return tip;
  }

  /// Whether an honest miner mines on the block that `withholder` has just published. Only the
  /// sides in a tie tell that in advance.
  Adoption adoption_of_last(const Withholder& withholder, const auto& public_tip) const {
    const auto& tie = withholder.tie();
    if (!withholder.gamma() || !tie || tie->own != withholder.published().id)
      return Adoption::if_taken;
    for (MinerId miner = 0; *withholder.gamma() > 0 && miner < race_.hash_shares.size(); ++miner) {
      if (race_.is_honest(miner) && sides_with(withholder, miner) &&
          !beats(public_tip(miner), tie->rival))
        return Adoption::yes;
    }
    return Adoption::no;
  }

  /// For an honest block on `parent`. `counts` has an entry for each withholder.
  void count_ties(const AnyTip& parent, std::span<TieCount> counts) const {
    for (std::size_t i = 0; i < all_.size(); ++i) {
      if (!all_[i].has_tied(parent)) continue;
      ++counts[i].found;
      if (parent.id == all_[i].tie()->own) ++counts[i].followed;
    }
  }

 private:
  /// A pure function of the tie and the miner, because real work needs it before any hashing.
  bool sides_with(const Withholder& withholder, MinerId miner) const {
    core::Random random(tie_seed_ + withholder.tie()->own, core::Purpose::ties, miner);
    return random.fraction() < *withholder.gamma();
  }

  const Race& race_;
  std::uint64_t tie_seed_;
  std::vector<Withholder> all_;
};

using Withholders = BasicWithholders<Tip>;

}  // namespace hashrace::sim
