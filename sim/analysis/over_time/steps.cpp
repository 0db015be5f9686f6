#include <algorithm>
#include <cmath>

#include "core/event_queue.hpp"
#include "sim/analysis/over_time/over_time.hpp"

namespace hashrace::sim {
namespace {

constexpr std::array all_series{&TimeProfile::difficulty, &TimeProfile::power,
                                &TimeProfile::blocks};

}  // namespace

std::vector<TimeStep> common_steps(std::vector<TimeProfile> profiles, std::uint64_t draws) {
  if (profiles.empty()) return {};
  double step = 0;
  double until = core::never;
  for (const TimeProfile& profile : profiles) {
    for (const auto series : all_series) {
      step = std::max(step, (profile.*series).step);
      until = std::min(until, (profile.*series).until);
    }
  }
  for (TimeProfile& profile : profiles) {
    for (const auto series : all_series) {
      while ((profile.*series).step < step) (profile.*series).coarsen();
    }
  }
  const bool alone = profiles.size() == 1;
  core::Estimator estimator = alone ? core::Estimator::without_spread() : core::Estimator(false);
  if (draws > 1 && draws < profiles.size()) estimator.share_draws(profiles.size(), draws);
  const auto count = static_cast<double>(profiles.size());
  std::vector<TimeStep> steps(static_cast<std::size_t>(until / step));
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const auto gather = [&](Series TimeProfile::* series) {
      core::RatioSums sums;
      Level level{.least = core::never};
      for (const TimeProfile& profile : profiles) {
        const double sum = (profile.*series).sums.at(i);
        sums.add(sum, step);
        level = {{}, std::min(level.least, sum / step), std::max(level.most, sum / step)};
      }
      return std::pair(sums, level);
    };
    const auto level_of = [&](Series TimeProfile::* series) {
      auto [sums, level] = gather(series);
      const double squares =
          level.least < level.most ? std::max(0.0, sums.yy - sums.y * sums.y / count) : 0;
      const double error = std::sqrt(squares / std::max(1.0, count - 1) / count) / step;
      level.mean = alone ? estimator.rate(sums)
                         : estimator.around(sums.y / sums.x, {error, profiles.size()});
      level.mean->low = std::max(0.0, level.mean->low);
      return level;
    };
    const auto [blocks, pace] = gather(&TimeProfile::blocks);
    steps[i] = {(static_cast<double>(i) + 0.5) * step,
                level_of(&TimeProfile::difficulty),
                level_of(&TimeProfile::power),
                {estimator.time_between(blocks), 1 / pace.most, 1 / pace.least}};
  }
  return steps;
}

}  // namespace hashrace::sim
