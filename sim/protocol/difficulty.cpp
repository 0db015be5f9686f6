#include "sim/protocol/difficulty.hpp"

#include <cmath>

namespace hashrace::sim {

std::uint64_t Start::ticks(double seconds) const {
  const int shift = 20 - std::ilogb(block_interval);
  return static_cast<std::uint64_t>(
      std::clamp(std::round(std::ldexp(seconds, shift)), 0.0, 0x1p62));
}

Retarget Start::averaging(std::size_t window, double memory, double pace,
                          std::function<core::ChainWork(std::span<const Ancestor>)> work) const {
  Retarget rule{.window = window, .memory = memory, .pace = pace};
  rule.next_bits = [work = std::move(work)](std::span<const Ancestor> ancestors, std::uint32_t) {
    return core::bits_for_work(work(ancestors));
  };
  const core::ChainWork each = core::work_of(bits);
  for (std::size_t back = window; back > 0; --back) {
    rule.past.push_back({.time = -static_cast<double>(back) * block_interval,
                         .work = core::ChainWork{} - each.times(back)});
  }
  return rule;
}

}  // namespace hashrace::sim
