// The values of the key `preset`. That of a real chain stands for keys of the section `chain`.
#pragma once

#include "sim/input/tree.hpp"
#include "sim/scenario/keys.hpp"

namespace hashrace::sim {

/// The paper's is the first.
keys::Names preset_names();

/// Whether the preset of this scenario is a chain's.
bool names_a_chain(const Node& root);

/// A copy of `root` in which these paths, which settings have removed, are written as null if its
/// preset would turn them on again.
NodePtr keeping_off(NodePtr root, std::span<const std::string> removed, const KeySet& top);

/// A copy of `root` with the keys of its preset, if that is a chain's. Its own keys win, and a
/// section that it writes as null stays off.
NodePtr with_preset(const NodePtr& root, const KeySet& top);

}  // namespace hashrace::sim
