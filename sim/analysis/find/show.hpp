#pragma once

#include "sim/show/topic.hpp"

namespace hashrace::sim::find {

Topic show(const Shown& shown);
std::span<const NamedChart> charts();

}  // namespace hashrace::sim::find
