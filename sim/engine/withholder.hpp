// A miner that follows a Strategy: its private branch, and the tie that it last made.
#pragma once

#include <deque>
#include <utility>

#include "sim/engine/block_tree.hpp"

namespace hashrace::sim {

class Withholder {
 public:
  /// Two public blocks of equal work, the second published to match the first.
  struct Tie {
    Tip rival;
    BlockId own = 0;
  };

  struct Reaction {
    bool adopted = false;
    std::optional<Tip> published;  ///< the best; it brings its ancestors
  };

  Withholder(Deviant deviant, const BlockTree& tree) : deviant_(std::move(deviant)), tree_(tree) {}

  MinerId miner() const { return deviant_.miner; }
  std::optional<double> gamma() const { return deviant_.gamma; }
  Tip tip() const { return tip_; }
  const std::optional<Tie>& tie() const { return tie_; }

  Reaction found(Tip block) {
    before_ = std::exchange(tip_, block);
    withheld_.push_back(block);
    return make(deviant_.player(standing(true)));
  }

  Reaction heard(Tip block) {
    if (!beats(block, public_)) return {};
    public_ = block;
    return make(deviant_.player(standing(false)));
  }

  /// Publishes everything, and mines honestly from here on.
  Reaction reform() {
    deviant_.player = play_honestly;
    return make(Move::publish_all);
  }

  void jump_to(Tip tip) {
    before_ = tip_ = public_ = tip;
    withheld_.clear();
  }

 private:
  Standing standing(bool found) const {
    return {.found = found,
            .lead = lead_over(tip_, before_, tree_[public_.id]),
            .withheld = withheld_.size(),
            .tied = tie_ && ties(tie_->rival, public_),
            .branches = [this] { return tree_.branches(tip_.id, public_.id); }};
  }

  bool publishes(Move move, Tip block, Tip rival) const {
    if (move == Move::match) return !beats(block, rival);
    return move == Move::publish_all || (move == Move::overtake && !beats(public_, rival));
  }

  Reaction make(Move move) {
    if (move == Move::adopt) {
      jump_to(public_);
      return {.adopted = true};
    }
    const Tip rival = public_;
    std::optional<Tip> best;
    for (; !withheld_.empty() && publishes(move, withheld_.front(), rival); withheld_.pop_front()) {
      best = withheld_.front();
      public_ = better(public_, *best);
    }
    if (best && ties(*best, rival)) tie_ = Tie{rival, best->id};
    return {.published = best};
  }

  Deviant deviant_;
  const BlockTree& tree_;
  Tip tip_;
  Tip before_;  ///< the parent of `tip_`, if it found that itself
  Tip public_;  ///< the best that it has heard of or published
  std::deque<Tip> withheld_;
  std::optional<Tie> tie_;
};

}  // namespace hashrace::sim
