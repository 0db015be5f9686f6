#include "sim/estimate/course_steps.hpp"

#include <algorithm>
#include <cmath>

#include "core/event_queue.hpp"

namespace hashrace::sim {
namespace {

constexpr std::array all_series{&Course::difficulty, &Course::power, &Course::blocks};

}  // namespace

std::vector<CourseStep> common_steps(std::vector<Course> courses) {
  if (courses.empty()) return {};
  double step = 0;
  double until = core::never;
  for (const Course& course : courses) {
    for (const auto series : all_series) {
      step = std::max(step, (course.*series).step);
      until = std::min(until, (course.*series).until);
    }
  }
  for (Course& course : courses) {
    for (const auto series : all_series) {
      while ((course.*series).step < step) (course.*series).coarsen();
    }
  }
  const bool alone = courses.size() == 1;
  core::Estimator estimator = alone ? core::Estimator::without_spread() : core::Estimator(false);
  const auto count = static_cast<double>(courses.size());
  std::vector<CourseStep> steps(static_cast<std::size_t>(until / step));
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const auto gather = [&](Series Course::* series) {
      core::RatioSums sums;
      Level level{.least = core::never};
      for (const Course& course : courses) {
        const double sum = (course.*series).sums.at(i);
        sums.add(sum, step);
        level = {{}, std::min(level.least, sum / step), std::max(level.most, sum / step)};
      }
      return std::pair(sums, level);
    };
    const auto level_of = [&](Series Course::* series) {
      auto [sums, level] = gather(series);
      const double squares =
          level.least < level.most ? std::max(0.0, sums.yy - sums.y * sums.y / count) : 0;
      const double error = std::sqrt(squares / std::max(1.0, count - 1) / count) / step;
      level.mean =
          alone ? estimator.rate(sums) : estimator.around(sums.y / sums.x, {error, courses.size()});
      level.mean->low = std::max(0.0, level.mean->low);
      return level;
    };
    const auto [blocks, pace] = gather(&Course::blocks);
    steps[i] = {(static_cast<double>(i) + 0.5) * step,
                level_of(&Course::difficulty),
                level_of(&Course::power),
                {estimator.time_between(blocks), 1 / pace.most, 1 / pace.least}};
  }
  return steps;
}

}  // namespace hashrace::sim
