#pragma once

#include <span>
#include <string_view>

namespace hashrace::sim {

/// What the key `show` can name: each measure, and each topic.
std::span<const std::string_view> showable_names();

}  // namespace hashrace::sim
