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

  /// Both must outlive this object.
  BasicWithholder(const Deviant& deviant, const BlockTree& tree)
      : miner_(deviant.miner), phase_(deviant), to_come_(deviant.later), tree_(tree) {}

  MinerId miner() const { return miner_; }
  std::optional<double> gamma() const { return phase_.gamma; }
  /// Whether it plays honestly, on a public block that none beats.
  bool is_in_step() const { return phase_.is_honest && withheld_ == 0 && ties(tip_, public_); }
  /// Whether it would publish nothing on hearing of a block, and would do the same at any time.
  bool is_passive() const { return withheld_ == 0 && to_come_.empty(); }
  AnyTip tip() const { return tip_; }
  /// The last that it published, which brings its ancestors.
  AnyTip published() const { return published_; }
  const std::optional<Tie>& tie() const { return tie_; }
  bool has_tied(const AnyTip& block) const { return tie_ && ties(tie_->rival, block); }

  /// When it last moved to another tip, which the rule keeps where that matters.
  double moved_at = -core::never;

  /// A new strategy takes over the race as it stands, and first moves at the next block.
  void follow_schedule(double time) {
    for (; !to_come_.empty() && to_come_.front().from <= time; to_come_ = to_come_.subspan(1))
      phase_ = to_come_.front();
  }

  Reaction found(AnyTip block) {
    if constexpr (!is_short) before_ = tip_;
    tip_ = block;
    if (withheld_++ == 0) oldest_ = block;
    const Move move = phase_.player(standing(true));
    return make(move, block, public_);
  }

  Reaction heard(AnyTip block) {
    if (!beats(block, public_)) return {};
    public_ = block;
    const Move move = phase_.player(standing(false));
    return make(move, tip_, block);
  }

  /// Publishes everything, and mines honestly from here on.
  Reaction reform() {
    phase_ = {.gamma = phase_.gamma};
    to_come_ = {};
    return make(Move::publish_all, tip_, public_);
  }

  void jump_to(AnyTip tip) {
    if constexpr (!is_short) before_ = tip;
    tip_ = tip;
    public_ = tip;
    withheld_ = 0;
  }

 private:
  static constexpr bool is_short = std::same_as<AnyTip, ShortTip>;

  Standing standing(bool found) const {
    return {.found = found,
            .lead = lead(),
            .withheld = withheld_,
            .tied = has_tied(public_),
            .history = &tree_,
            .own = tip_.id,
            .rival = public_.id};
  }

  double lead() const {
    if constexpr (is_short) {
      return static_cast<double>(static_cast<std::int64_t>(tip_.work - public_.work));
    } else {
      if (tree_.retargets()) return lead_over(tip_, before_, tree_[public_.id]);
      return tree_.height_over(tip_.id, public_.id);
    }
  }

  /// Whether the move publishes `block` against `rival`, if `before` was published just before it.
  bool publishes(Move move, AnyTip block, AnyTip rival, AnyTip before) const {
    if (move == Move::overtake) return !beats(before, rival);
    return !beats(block, rival) ||
           (move == Move::level && tree_.height_over(block.id, rival.id) <= 0);
  }

  /// `own` and `rival` are `tip_` and `public_`. To read one back just after it was stored would
  /// stall the CPU.
  Reaction make(Move move, AnyTip own, AnyTip rival) {
    if (move == Move::adopt || move == Move::concede) {
      if (move == Move::concede && has_tied(rival)) tie_.reset();
      jump_to(rival);
      return {.adopted = true};
    }
    if (move == Move::wait || withheld_ == 0) return {};
    AnyTip last = own;
    if (move == Move::publish_all) {
      withheld_ = 0;
    } else {
      AnyTip next = oldest_;
      if (!publishes(move, next, rival, rival)) return {};
      do {
        last = next;
        next = --withheld_ > 1 ? tree_.tip_of<AnyTip>(tree_.next_by(miner(), last.id)) : own;
      } while (withheld_ > 0 && publishes(move, next, rival, last));
      oldest_ = next;
    }
    published_ = last;
    public_ = better(rival, last);
    if (ties(last, rival)) tie_ = Tie{rival, last.id};
    return {.published = true};
  }

  MinerId miner_;
  Phase phase_;
  std::span<const Phase> to_come_;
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
