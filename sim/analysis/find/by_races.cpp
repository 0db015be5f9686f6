#include <cmath>

#include "core/event_queue.hpp"
#include "sim/analysis/find/scan.hpp"

namespace hashrace::sim::find {
namespace {

/// In plain runs: all that a search may take beside the race at its end, and its last round.
constexpr double budget = 18;
constexpr double last_round = 4;

double half_width(const Sample& sample) { return (sample.y->high - sample.y->low) / 2; }

class RaceSearch : public Scan {
 public:
  explicit RaceSearch(Trials& all)
      : Scan(all, 1.5),
        simulation_(all.laboratory.scenario.simulation),
        full_(simulation_.replications),
        brief_(std::min(full_, std::max<std::uint64_t>(4, full_ / 4))),
        half_(std::max(brief_, full_ / 2)) {}

  Answer answer(const Answer& theory) {
    if (theory.start) {
      guide_ = theory.samples;
      // Races alone could not tell a stretch that is on target from noise.
      const bool is_edge = theory.start->way_off != 0;
      if (auto near_theory = settle(*theory.start, is_edge ? 8 : 2)) return *near_theory;
      if (is_edge || runs_left() < 7 * runs_of(brief_)) return hidden_near(theory.start->x);
    }
    survey();
    if (brackets().size() != 1) {
      Answer none = without_one_crossing();
      if (theory.never_crosses && brackets().empty())
        none.reason += " The theory has no crossing there.";
      return none;
    }
    Bracket bracket = brackets().front();
    const double x = narrow(bracket, range, target.mean, caution, steps_left(12),
                            [&](double each) { return take(each); });
    guide_ = known();
    // Among samples that may be on either side, a slope would be mere noise.
    std::erase_if(guide_, [&](const Sample& each) { return side(each) == Side::unclear; });
    const Start start{bracket.is_edge ? bracket.other.x : x,
                      bracket.is_edge ? bracket.off.x - bracket.other.x : 0};
    return settle(start, 4).value_or(hidden_near(x));
  }

 private:
  double runs_of(std::uint64_t replications) const {
    return static_cast<double>(replications) / static_cast<double>(full_);
  }
  double runs_left() const { return budget - runs_of(trials.replications); }
  /// Brief races, if a rehearsal and the last round are still to follow.
  int steps_left(int most) const {
    const double spare = runs_left() - last_round - 3 * runs_of(half_) - runs_of(brief_);
    return std::min(most, static_cast<int>(spare / runs_of(brief_)));
  }

  Samples race(std::span<const double> values, std::uint64_t replications) {
    std::vector<Trials::Order> orders;
    for (const double x : values) orders.push_back({x, replications});
    return trials.race(orders);
  }

  Sample take(double x) {
    const Sample sample = race({&x, 1}, brief_).front();
    insert(samples, sample);
    return sample;
  }

  /// Brief races over the whole range; and unless they show one crossing, longer ones where they
  /// leave any doubt.
  void survey() {
    samples = race(range.grid(), brief_);
    look_near_gaps(steps_left(4), [&](double x) { take(x); });
    if (brackets().size() == 1) return;
    std::vector<double> doubtful;
    for (const Sample& sample : samples) {
      if (side_of(sample, target.mean, 3) == Side::unclear) doubtful.push_back(sample.x);
    }
    if (doubtful.empty()) return;
    const double spare = steps_left(100) * runs_of(brief_) / static_cast<double>(doubtful.size());
    const auto each =
        static_cast<std::uint64_t>(std::clamp(spare, 0.0, 1.0) * static_cast<double>(full_));
    if (each <= brief_) return;
    for (const Sample& sample : race(doubtful, each)) insert(samples, sample);
  }

  /// Values around the start, at which the guide puts the figure clearly off the target if races
  /// have that much `noise`. At an edge they are all on the side where the figure moves.
  std::vector<double> values_around(const Start& start, double noise) const {
    const auto place = [&](double excess) {
      return place_of_level(guide_, target.mean + excess, start.x).value_or(start.x);
    };
    const double above = place(std::hypot(target.high - target.mean, 3 * noise));
    const double below = place(-std::hypot(target.mean - target.low, 3 * noise));
    const double least = range.resolution(start.x);
    std::vector<double> values;
    if (start.way_off != 0) {
      const double way = start.way_off > 0 ? 1 : -1;
      const double far = std::max({way * (above - start.x), way * (below - start.x), 10 * least});
      const bool is_end = start.x == range.low || start.x == range.high;
      values = {start.x + (is_end ? 0 : way * far / 20), start.x + 2 * way * far};
    } else {
      const double middle = range.nearest(place(0));
      const double down = std::max(least, place(0) - std::min(above, below));
      const double up = std::max(least, std::max(above, below) - place(0));
      // A figure that levels off may never get that far. A small count's interval is lopsided
      // itself.
      const double most = (settings.observed ? 6 : 1.5) * std::min(down, up);
      double low = std::max(range.low, middle - std::min(down, most));
      double high = std::min(range.high, middle + std::min(up, most));
      // A figure may be missing at an end, as a gain is at no hash power.
      const auto is_missing = [&](double x) { return !trials.predict({&x, 1})[0].has_figure; };
      if (low == range.low && is_missing(low)) low = std::lerp(low, middle, 0.1);
      if (high == range.high && is_missing(high)) high = std::lerp(high, middle, 0.1);
      values = {low, std::clamp(middle, std::lerp(low, high, 0.2), std::lerp(low, high, 0.8)),
                high};
    }
    for (double& x : values) x = range.nearest(x);
    std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
  }

  /// Those that have the figure with an interval.
  Samples noted(Samples seen) {
    std::erase_if(seen,
                  [](const Sample& each) { return !each.y || !std::isfinite(half_width(each)); });
    for (const Sample& sample : seen) insert(samples, sample);
    return seen;
  }

  /// What the half-width of a whole plain run would be, by the sample that is nearest to the
  /// target.
  double noise_in(const Samples& seen, std::uint64_t replications) const {
    return half_width(std::ranges::min(
               seen, {},
               [&](const Sample& each) { return std::abs(each.y->mean - target.mean); })) *
           std::sqrt(runs_of(replications));
  }

  /// Rehearses the last round until its values lie around the target, and then plays it. Nothing if
  /// no rehearsal gets there.
  std::optional<Answer> settle(const Start& start, int rehearsals) {
    const std::vector<double> near = values_around(start, 0);
    const Samples first = noted(race({&near[near.size() / 2], 1}, brief_));
    double noise = first.empty() ? 0 : noise_in(first, brief_);
    for (; rehearsals > 0 && runs_left() >= last_round + 3 * runs_of(half_); --rehearsals) {
      const Samples seen = noted(race(values_around(start, noise), half_));
      // Some figures get an interval only from a whole run.
      if (seen.size() < 2 && std::exchange(half_, full_) < full_) {
        rehearsals += 2;
        continue;
      }
      if (seen.size() < 2) return std::nullopt;
      const double rise = std::abs(seen.back().y->mean - seen.front().y->mean);
      const double measured = noise_in(seen, half_);
      if (rise <= std::hypot(half_width(seen.front()), half_width(seen.back()))) {
        noise = std::max(3 * noise, measured);
        continue;
      }
      noise = measured;
      guide_ = seen;
      const double x = place_of_level(seen, target.mean, start.x).value_or(start.x);
      const double slack = (seen.back().x - seen.front().x) / 4;
      if (range.nearest(x) < seen.front().x - slack || range.nearest(x) > seen.back().x + slack)
        continue;
      if (auto answer = conclude(start, noise)) return answer;
      noise *= 2;
    }
    return std::nullopt;
  }

  /// The last round, which alone gives the value and its interval.
  std::optional<Answer> conclude(const Start& start, double noise) {
    const auto each = static_cast<std::uint64_t>(
        std::clamp(trials.replications_wanted, static_cast<double>(full_),
                   static_cast<double>(simulation_.most_replications())));
    std::vector<Trials::Order> orders;
    for (const double x : values_around(start, noise / std::sqrt(runs_of(each))))
      orders.push_back({x, each});
    orders[start.way_off > 0 ? 0 : orders.size() / 2].replications *= 2;
    const Samples seen = noted(trials.race(orders));
    if (seen.size() < 2) return std::nullopt;
    const Measured value = invert(seen, target, range);
    if (!value) return std::nullopt;
    const double span = seen.back().x - seen.front().x;
    if ((std::isinf(value->low) && seen.front().x - span / 4 > range.low) ||
        (std::isinf(value->high) && seen.back().x + span / 4 < range.high))
      return std::nullopt;
    return found(*value, start.way_off != 0 && start.x != range.low && start.x != range.high);
  }

  const SimulationSettings& simulation_;
  std::uint64_t full_;  ///< replications in a plain run
  std::uint64_t brief_;
  std::uint64_t half_;
  Samples guide_;  ///< the best that is known of the figure near the target
};

}  // namespace

Answer seek_by_races(Trials& trials, const Answer& theory) {
  return RaceSearch(trials).answer(theory);
}

}  // namespace hashrace::sim::find
