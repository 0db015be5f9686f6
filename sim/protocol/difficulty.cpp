#include "sim/protocol/difficulty.hpp"

#include "core/power_of_two.hpp"

namespace hashrace::sim {

std::uint64_t Start::ticks(double seconds) const {
  const double halves = seconds * (0x1p21 / core::power_of_two_below(block_interval));
  if (halves >= 0x1p63) return std::uint64_t{1} << 62U;
  return halves > 0 ? (static_cast<std::uint64_t>(static_cast<std::int64_t>(halves)) + 1) / 2 : 0;
}

std::vector<Ancestor> Start::steady_past(std::size_t blocks) const {
  std::vector<Ancestor> past;
  const core::ChainWork each = core::work_of(bits);
  for (std::size_t back = blocks; back > 0; --back) {
    past.push_back({.timestamp = -static_cast<double>(back) * block_interval,
                    .work = core::ChainWork{} - each.times(back)});
  }
  return past;
}

Retarget Start::averaging(std::size_t window, double memory, double pace,
                          std::function<core::ChainWork(std::span<const Ancestor>)> work) const {
  Retarget rule{.window = window, .past = steady_past(window), .memory = memory, .pace = pace};
  rule.next_bits = [work = std::move(work)](std::span<const Ancestor> ancestors, std::uint32_t) {
    return core::bits_for_work(work(ancestors));
  };
  return rule;
}

}  // namespace hashrace::sim
