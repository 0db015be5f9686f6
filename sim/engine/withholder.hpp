// A miner that follows a Strategy: its private branch, and the tie that it last made.
#pragma once

#include <deque>

#include "sim/engine/race.hpp"

namespace hashrace::sim {

class Withholder {
 public:
  /// Two public blocks of one height, the second published to match the first.
  struct Tie {
    Height height = 0;
    BlockId rival = 0;
    BlockId own = 0;
  };

  struct Reaction {
    bool adopted = false;
    std::optional<Tip> published;  ///< the highest; it brings its ancestors
  };

  explicit Withholder(const Deviant& deviant) : deviant_(deviant) {}

  MinerId miner() const { return deviant_.miner; }
  std::optional<double> gamma() const { return deviant_.gamma; }
  Tip tip() const { return tip_; }
  const std::optional<Tie>& tie() const { return tie_; }

  std::optional<Tip> found(Tip block) {
    tip_ = block;
    withheld_.push_back(block);
    return publish_to(deviant_.strategy->on_found(standing()).publish_to);
  }

  Reaction heard(Tip block) {
    if (block.height <= visible_) return {};
    visible_ = block.height;
    const Move move = deviant_.strategy->on_heard(standing());
    if (move.adopt) {
      jump_to(block);
      return {.adopted = true};
    }
    const auto published = publish_to(move.publish_to);
    if (published && published->height == block.height) {
      tie_ = Tie{block.height, block.id, published->id};
    }
    return {.published = published};
  }

  /// Publishes everything, and mines honestly from here on.
  std::optional<Tip> reform() {
    deviant_.strategy = &honest;
    return publish_to(tip_.height);
  }

  void jump_to(Tip tip) {
    tip_ = tip;
    visible_ = tip.height;
    withheld_.clear();
  }

 private:
  Standing standing() const { return {tip_.height, visible_, tie_ && tie_->height == visible_}; }

  std::optional<Tip> publish_to(Height height) {
    std::optional<Tip> highest;
    for (; !withheld_.empty() && withheld_.front().height <= height; withheld_.pop_front()) {
      highest = withheld_.front();
      visible_ = std::max(visible_, highest->height);
    }
    return highest;
  }

  Deviant deviant_;
  Tip tip_;
  Height visible_ = 0;
  std::deque<Tip> withheld_;
  std::optional<Tie> tie_;
};

}  // namespace hashrace::sim
