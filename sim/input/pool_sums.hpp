// Makes one miner of the rows that have one name.
#pragma once

#include <unordered_map>

#include "sim/input/quantity.hpp"
#include "sim/input/tree.hpp"

namespace hashrace::sim {

class PoolSums {
 public:
  /// `section` is where the table's keys belong.
  PoolSums(std::string section, Diagnostics& diagnostics)
      : section_(std::move(section)), diagnostics_(diagnostics) {}

  /// The row has a name. Without a hash power it counts as 1. Throws InputError.
  void add(Node row);

  /// In the order in which they first came. Counts are summed, but rates and shares are averaged
  /// over the `dates`.
  std::vector<NodePtr> miners(std::size_t dates) &&;

 private:
  struct Pool {
    Node keys;
    double power = 0;
  };

  double take_power(Node& row);
  void merge_keys(Node& pool, const Node& row) const;

  std::string section_;
  Diagnostics& diagnostics_;
  std::vector<Pool> pools_;
  std::unordered_map<std::string, std::size_t> by_name_;
  std::unordered_map<std::string, std::string> spellings_;  ///< by the folded name
  std::optional<HashPower::Unit> unit_;
  bool are_whole_ = true;
};

}  // namespace hashrace::sim
