// A document as the user wrote it: text, lists and maps, each with its place in a file.
//
// Nodes are immutable and shared, so an alias or a sweep point costs no deep copy. A tree has no
// cycles, and a map's keys are distinct.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "sim/input/diagnostics.hpp"

namespace hashrace::sim {

struct Node;
using NodePtr = std::shared_ptr<const Node>;

struct Entry {
  std::string key;
  Location where;  ///< of the key
  NodePtr value;
};

struct Node {
  enum class Kind { null, scalar, list, map };
  Kind kind = Kind::null;
  Location where;
  std::string text;            ///< of a scalar
  std::vector<NodePtr> items;  ///< of a list
  std::vector<Entry> entries;  ///< of a map, in file order

  const Entry* find(std::string_view key) const {
    for (const Entry& entry : entries) {
      if (entry.key == key) return &entry;
    }
    return nullptr;
  }
};

inline NodePtr make_scalar(std::string text, Location where) {
  return std::make_shared<const Node>(
      Node{.kind = Node::Kind::scalar, .where = std::move(where), .text = std::move(text)});
}

}  // namespace hashrace::sim
