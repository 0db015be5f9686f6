// Zcash's DigiShield v3: the mean of the last targets, scaled by a quarter of the error in the time
// that they took. A block's time is the median timestamp of it and the ten before.
#include <array>

#include "sim/protocol/sorted_times.hpp"

namespace hashrace::sim::digishield {

constexpr Parameter window{"window",
                           {Quantity::count, 2, 10'000},
                           "The blocks that are averaged.",
                           {"Averaging window", "window", "blocks"},
                           17};
constexpr std::array parameters{window};

constexpr std::size_t median_of = 11;
constexpr double damping = 4;

/// A block's memo is the target that it met. Their sum is exact, since each has three bytes.
double mean_target(std::span<const Ancestor> blocks) {
  std::array<double, 4> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= blocks.size(); i += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += blocks[i + lane].memo;
  }
  for (; i < blocks.size(); ++i) sums[0] += blocks[i].memo;
  return (sums[0] + sums[1] + sums[2] + sums[3]) / static_cast<double>(blocks.size());
}

class NextBits {
 public:
  explicit NextBits(const Start& start) : start_(start) {}

  std::uint32_t operator()(std::span<const Ancestor> blocks, std::uint32_t /*bits*/) {
    const std::span<const Ancestor> averaged = blocks.subspan(median_of);
    const double expected = static_cast<double>(averaged.size()) * start_.block_interval;
    const double span =
        median(blocks.last(median_of), newest_) - median(blocks.first(median_of), oldest_);
    const double damped =
        std::clamp(expected + (span - expected) / damping, 0.84 * expected, 1.32 * expected);
    return core::bits_for_chance(mean_target(averaged) * (damped / expected), start_.limit);
  }

 private:
  double median(std::span<const Ancestor> blocks, SortedTimes& sorted) const {
    return start_.in_order ? blocks[median_of / 2].timestamp : sorted.median_of(blocks);
  }

  Start start_;
  SortedTimes oldest_;
  SortedTimes newest_;
};

/// Follows one long interval through the rule, in logarithms and to first order. The squares add up
/// to variances: of the target, of its mean over the window, and of the window's time.
void add_theory(Retarget& rule, std::size_t averaged) {
  constexpr std::size_t late = median_of / 2;
  const auto blocks = static_cast<double>(averaged);
  std::vector<double> targets(40 * (averaged + late));
  const auto target_at = [&](std::size_t now, std::size_t back) {
    return back <= now ? targets[now - back] : 0;
  };
  const auto interval_at = [&](std::size_t now, std::size_t back) {
    return (back == now ? 1 : 0) - target_at(now, back);
  };
  std::array<double, 3> squares{};
  double mean = 0;
  double span = 0;
  for (std::size_t now = 1; now < targets.size(); ++now) {
    mean += (target_at(now, 1) - target_at(now, 1 + averaged)) / blocks;
    span += (interval_at(now, 1 + late) - interval_at(now, 1 + late + averaged)) / blocks;
    targets[now] = mean + span / damping;
    squares = {squares[0] + targets[now] * targets[now], squares[1] + mean * mean,
               squares[2] + span * span};
  }
  constexpr double second_order = 1.35;  // measured, at windows of 17 and 40
  rule.memory = 1 / (squares[0] * (1 + second_order * squares[0]));
  rule.pace = 1 + squares[2] / (2 * damping) - damping / 2 * (squares[0] - squares[1]);
}

Retarget set_up(const ParameterValues& values, const Start& start) {
  const auto averaged = static_cast<std::size_t>(*values[window]);
  Retarget made{.window = averaged + median_of,
                .next_bits = NextBits(start),
                .add_up =
                    [first = start.bits](const Ancestor& before, Ancestor& next) {
                      next.memo =
                          core::success_chance(before.next_bits != 0 ? before.next_bits : first);
                    },
                .past = start.steady_past(averaged + median_of)};
  add_theory(made, averaged);
  return made;
}

extern const DifficultyRule rule{"digishield", parameters, set_up};

}  // namespace hashrace::sim::digishield
