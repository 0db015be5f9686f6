// A miner that follows a Strategy: its private branch, and the tie that it last made.
#pragma once

#include <utility>

#include "sim/engine/block_tree.hpp"

namespace hashrace::sim {

template <class AnyTip>
class BasicWithholder {
 public:
  /// Two public blocks of equal work, the second published to match the first.
  struct Tie {
    AnyTip rival;
    BlockId own = 0;
  };

  struct Reaction {
    bool adopted = false;
    bool published = false;
  };

  BasicWithholder(Deviant deviant, const BlockTree& tree)
      : deviant_(std::move(deviant)), tree_(tree) {}

  MinerId miner() const { return deviant_.miner; }
  std::optional<double> gamma() const { return deviant_.gamma; }
  AnyTip tip() const { return tip_; }
  /// The last that it published, which brings its ancestors.
  AnyTip published() const { return published_; }
  const std::optional<Tie>& tie() const { return tie_; }

  Reaction found(AnyTip block) {
    before_ = std::exchange(tip_, block);
    if (withheld_++ == 0) oldest_ = block;
    return make(deviant_.player(standing(true)));
  }

  Reaction heard(AnyTip block) {
    if (!beats(block, public_)) return {};
    public_ = block;
    return make(deviant_.player(standing(false)));
  }

  /// Publishes everything, and mines honestly from here on.
  Reaction reform() {
    deviant_.player = play_honestly;
    return make(Move::publish_all);
  }

  void jump_to(AnyTip tip) {
    before_ = tip_ = public_ = tip;
    withheld_ = 0;
  }

 private:
  Standing standing(bool found) const {
    return {.found = found,
            .lead = lead(),
            .withheld = withheld_,
            .tied = tie_ && ties(tie_->rival, public_),
            .history = &tree_,
            .own = tip_.id,
            .rival = public_.id};
  }

  double lead() const {
    if constexpr (std::same_as<AnyTip, ShortTip>) {
      return static_cast<double>(static_cast<std::int64_t>(tip_.work - public_.work));
    } else {
      if (tree_.retargets()) return lead_over(tip_, before_, tree_[public_.id]);
      return tree_.height_over(tip_.id, public_.id);
    }
  }

  bool publishes(Move move, AnyTip block, AnyTip rival) const {
    if (move == Move::match) return !beats(block, rival);
    if (move == Move::level)
      return !beats(block, rival) || tree_.height_over(block.id, rival.id) <= 0;
    return move == Move::publish_all || (move == Move::overtake && !beats(public_, rival));
  }

  Reaction make(Move move) {
    if (move == Move::adopt || move == Move::concede) {
      if (move == Move::concede && tie_ && ties(tie_->rival, public_)) tie_.reset();
      jump_to(public_);
      return {.adopted = true};
    }
    if (move == Move::wait) return {};
    const AnyTip rival = public_;
    const std::size_t before = withheld_;
    while (withheld_ > 0 && publishes(move, oldest_, rival)) {
      published_ = oldest_;
      public_ = better(public_, oldest_);
      oldest_ = --withheld_ > 1 ? tree_.tip_of<AnyTip>(tree_.next_by(miner(), oldest_.id)) : tip_;
    }
    if (withheld_ == before) return {};
    if (ties(published_, rival)) tie_ = Tie{rival, published_.id};
    return {.published = true};
  }

  Deviant deviant_;
  const BlockTree& tree_;
  AnyTip tip_;
  AnyTip before_;  ///< the parent of `tip_`, if it found that itself
  AnyTip public_;  ///< the best that it has heard of or published
  std::size_t withheld_ = 0;
  AnyTip published_;
  AnyTip oldest_;  ///< of those withheld
  std::optional<Tie> tie_;
};

using Withholder = BasicWithholder<Tip>;

}  // namespace hashrace::sim
