#include "sim/analysis/find/curve.hpp"

#include <boost/math/tools/roots.hpp>
#include <cmath>

#include "core/event_queue.hpp"

namespace hashrace::sim::find {
namespace {

double secant(const Sample& a, const Sample& b, double level) {
  return a.x + (b.x - a.x) * (level - a.y->mean) / (b.y->mean - a.y->mean);
}

/// The figure less the target at `x`. The errors on each side add in squares, which keeps an exact
/// interval exact where it is the only one.
core::Estimate excess_at(double x, const Samples& samples, const core::Estimate& target) {
  core::Estimate squares;
  const auto add = [&](double weight, const core::Estimate& term) {
    if (weight == 0) return;
    squares.mean += weight * term.mean;
    (weight > 0 ? squares.low : squares.high) += std::pow(weight * (term.mean - term.low), 2);
    (weight > 0 ? squares.high : squares.low) += std::pow(weight * (term.high - term.mean), 2);
  };
  add(-1, target);
  for (const Sample& own : samples) {
    double weight = 1;
    for (const Sample& other : samples)
      weight *= &other == &own ? 1 : (x - other.x) / (own.x - other.x);
    add(weight, *own.y);
  }
  return {squares.mean, squares.mean - std::sqrt(squares.low),
          squares.mean + std::sqrt(squares.high)};
}

/// The first place on the way at which a test holds.
std::optional<double> first_where(double from, double to,
                                  const std::function<bool(double)>& holds) {
  constexpr int steps = 256;
  if (holds(from)) return from;
  const auto at = [&](double step) { return std::lerp(from, to, step / steps); };
  for (int step = 1; step <= steps; ++step) {
    if (!holds(at(step))) continue;
    return at(boost::math::tools::bisect([&](double each) { return holds(at(each)) ? 1.0 : -1.0; },
                                         step - 1.0, step + 0.0,
                                         [](double a, double b) { return b - a < 1e-9; })
                  .second);
  }
  return std::nullopt;
}

}  // namespace

void insert(Samples& samples, const Sample& sample) {
  const auto next = std::ranges::lower_bound(samples, sample.x, {}, &Sample::x);
  if (next != samples.end() && next->x == sample.x) {
    *next = sample;
  } else {
    samples.insert(next, sample);
  }
}

double Range::place_of(double x) const { return is_geometric() ? std::log(x) : x; }

double Range::value_at(double place) const { return is_geometric() ? std::exp(place) : place; }

double Range::nearest(double x) const { return std::clamp(whole ? std::round(x) : x, low, high); }

double Range::part_way(double a, double b, double part) const {
  return nearest(value_at(std::lerp(place_of(a), place_of(b), part)));
}

double Range::resolution(double x) const {
  return whole ? 1 : 2e-5 * std::abs(x) + (is_geometric() ? 0 : 1e-10 * (high - low));
}

std::vector<double> Range::grid() const {
  constexpr int steps = 6;
  std::vector<double> all{low};
  for (int step = 1; step <= steps; ++step) {
    const double x = step == steps ? high : part_way(low, high, step / double{steps});
    if (x > all.back()) all.push_back(x);
  }
  return all;
}

Side side_of(const Sample& sample, double level, double caution) {
  if (!sample.y) return Side::missing;
  const auto [mean, low, high] = *sample.y;
  const double rounding = level == 0 ? 1e-12 : 1e-12 * std::abs(level);
  if (std::max(high - level, level - low) <= rounding) return Side::on;
  if (!std::isfinite(high - low)) return Side::unclear;
  if (mean - level > caution * (mean - low)) return Side::above;
  return level - mean > caution * (high - mean) ? Side::below : Side::unclear;
}

double Bracket::place(double level) const { return is_edge ? other.x : secant(other, off, level); }

std::vector<Bracket> brackets_in(const Samples& samples,
                                 const std::function<Side(const Sample&)>& side) {
  std::vector<Bracket> crossings;
  std::vector<Bracket> edges;
  const Sample* last_clear = nullptr;
  const Sample* last_known = nullptr;
  for (const Sample& sample : samples) {
    const Side own = side(sample);
    if (own == Side::on && last_known != nullptr && last_known == last_clear)
      edges.push_back({sample, *last_clear, true});
    if (is_clear(own)) {
      if (last_clear != nullptr && side(*last_clear) != own)
        crossings.push_back({*last_clear, sample});
      if (last_known != last_clear) edges.push_back({*last_known, sample, true});
      last_clear = &sample;
    }
    if (own == Side::on || is_clear(own)) last_known = &sample;
  }
  return crossings.empty() ? edges : crossings;
}

double narrow(Bracket& bracket, const Range& range, double level, double caution, int steps,
              const std::function<Sample(double)>& sample_at) {
  const Side off = bracket.off.y->mean > level ? Side::above : Side::below;
  // The last two samples that are off the level, and the lengths of the last two steps.
  Sample older = bracket.is_edge ? bracket.off : bracket.other;
  Sample newer = bracket.off;
  std::array lengths{core::never, core::never};
  for (; steps > 0; --steps) {
    const auto [low, high] = std::minmax({bracket.other.x, bracket.off.x});
    const double least = range.resolution(std::min(std::abs(low), std::abs(high)));
    if (high - low <= least) break;
    double x = secant(older, newer, level);
    const double margin = range.whole ? 1 : least / 2;
    const bool is_useful =
        x > low - margin && x < high + margin && std::abs(x - newer.x) < lengths[0] / 2;
    if (!is_useful) x = range.part_way(low, high, 0.5);
    x = std::clamp(range.nearest(x), low + margin, high - margin);
    lengths = {lengths[1], std::abs(x - newer.x)};
    const Sample sample = sample_at(x);
    const Side side = side_of(sample, level, caution);
    if (side == Side::unclear || side == Side::missing) return x;
    (side == off ? bracket.off : bracket.other) = sample;
    if (side != off) bracket.is_edge = side == Side::on;
    if (side != Side::on) older = std::exchange(newer, sample);
  }
  return bracket.place(level);
}

std::optional<double> place_of_level(const Samples& samples, double level, double near) {
  std::optional<double> best;
  const auto consider = [&](double x) {
    if (std::isfinite(x) && (!best || std::abs(x - near) < std::abs(*best - near))) best = x;
  };
  for (std::size_t i = 1; i < samples.size(); ++i) {
    if ((samples[i - 1].y->mean < level) != (samples[i].y->mean < level))
      consider(secant(samples[i - 1], samples[i], level));
  }
  if (!best && samples.size() > 1) consider(secant(samples.front(), samples.back(), level));
  return best;
}

Measured invert(const Samples& samples, const core::Estimate& target, const Range& range) {
  const double span = samples.back().x - samples.front().x;
  const double reach = samples.size() > 2 ? span / 4 : span;
  const double least = std::max(range.low, samples.front().x - reach);
  const double most = std::min(range.high, samples.back().x + reach);
  const double sign = samples.back().y->mean > samples.front().y->mean ? 1 : -1;
  const auto is_past = [&](double x) { return sign * excess_at(x, samples, target).mean >= 0; };
  const auto differs = [&](double x) {
    const core::Estimate excess = excess_at(x, samples, target);
    return excess.low > 0 || excess.high < 0;
  };
  // From the middle, a polynomial that bends back meets the target in the right place first.
  const double middle = samples[samples.size() / 2].x;
  const bool middle_is_past = is_past(middle);
  const double towards = middle_is_past ? least : most;
  std::optional<double> x =
      first_where(middle, towards, [&](double each) { return is_past(each) != middle_is_past; });
  if (!x && (towards == range.low || towards == range.high) && !differs(towards)) x = towards;
  if (!x) return std::nullopt;
  return core::Estimate{*x, first_where(*x, least, differs).value_or(-core::never),
                        first_where(*x, most, differs).value_or(core::never)};
}

}  // namespace hashrace::sim::find
