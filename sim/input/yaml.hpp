#pragma once

#include "sim/input/text.hpp"
#include "sim/input/tree.hpp"

namespace hashrace::sim {

/// Parses one YAML (or JSON) document, with aliases and `<<` merges applied. An empty document is
/// a null node. Faults that reading can go on from, such as a repeated key, are left in
/// `diagnostics`; others throw.
NodePtr parse_yaml(const Text& text, Diagnostics& diagnostics);

}  // namespace hashrace::sim
