// The targets and the total work of the blocks in a tree, in little memory. An epoch is a block
// that changes the target, with its descendants until it changes again: there work follows from
// height.
#pragma once

#include <vector>

#include "core/growing_array.hpp"
#include "core/target.hpp"
#include "sim/protocol/block.hpp"

namespace hashrace::sim {

struct Epoch {
  explicit Epoch(const Block& first)
      : height(first.height),
        work(first.work),
        bits(first.next_bits),
        step(core::work_of(first.next_bits)) {}

  core::ChainWork work_at(Height later) const { return work + step.times(later - height); }

  Height height;
  core::ChainWork work;
  std::uint32_t bits;    ///< the target that its blocks set
  core::ChainWork step;  ///< the work of meeting it
};

/// Blocks are known by their index in the tree. With a fixed target, nothing is kept for each.
class Epochs {
 public:
  Epochs(const Block& genesis, bool change) : change_(change), epochs_{Epoch(genesis)} {}

  bool change() const { return change_; }
  const Epoch& of(std::size_t index) const { return epochs_[change_ ? numbers_[index] : 0]; }

  /// Leaves only `root`, at index 0.
  void reset(const Block& root) {
    if (!change_) return;
    epochs_.assign(1, Epoch(root));
    numbers_.resize(0);
    numbers_.push_back(0);
  }

  /// For the next index. Only where the target can change.
  void add(const Block& block, std::size_t parent) {
    std::uint32_t number = numbers_[parent];
    if (block.next_bits != epochs_[number].bits) {
      number = static_cast<std::uint32_t>(epochs_.size());
      epochs_.emplace_back(block);
    }
    numbers_.push_back(number);
  }

  /// Leaves at least one block.
  void drop_front(std::size_t count) {
    if (!change_) return;
    numbers_.drop_front(count);
    const std::uint32_t unused = *std::ranges::min_element(numbers_);
    epochs_.erase(epochs_.begin(), epochs_.begin() + unused);
    for (std::uint32_t& number : numbers_) number -= unused;
  }

 private:
  bool change_;
  std::vector<Epoch> epochs_;
  core::GrowingArray<std::uint32_t> numbers_;
};

}  // namespace hashrace::sim
