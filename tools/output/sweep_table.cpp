#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "tools/output/attacks.hpp"
#include "tools/output/grid.hpp"
#include "tools/output/number_format.hpp"
#include "tools/output/table_parts.hpp"

namespace hashrace::tools {
namespace {

class SweepTable {
 public:
  SweepTable(const sim::Study& study, const sim::StudyResult& result)
      : study_(study), points_(result.points), followed_(followed_name()) {}

  std::string render() {
    std::vector<std::string_view> paths;
    paths.reserve(study_.axes.size());
    for (const sim::Axis& axis : study_.axes) paths.emplace_back(axis.path);
    text_ = wrapped(fmt::format("A sweep of {} over {}", counted(points_.size(), "point"),
                                fmt::join(paths, ", ")));
    if (points_.size() > most_rows) {
      text_ +=
          wrapped(fmt::format("Showing the first {}; --csv and --json list them all.", most_rows));
    }
    text_ += wrapped("--csv, --json and the report of --out have every miner.");
    if (std::ranges::any_of(study_.points, &sim::Scenario::power_moves))
      text_ += wrapped(moving_shares_text);
    const bool market = any([](const auto& point) { return point.market.has_value(); });
    if (market) {
      add_calculated("Market", {"profit", "total demand", "mean price"},
                     {"profit", "total_demand", "mean_price"});
    }
    if (any([](const auto& point) { return point.network.has_value(); })) {
      add_calculated("Propagation time, s", {"median", "90th percentile"},
                     {"propagation.median", "propagation.p90"});
    }
    if (any([](const auto& point) { return !point.deviations.empty(); })) describe_deviations();
    const bool run = points_.front().run.has_value();
    if (any([](const auto& point) { return point.attack.has_value(); })) describe_attacks(run);
    if (run) {
      describe_runs();
    } else if (!market) {
      describe_predictions();
    }
    add_comparison(
        with_theory(Comparison::of(sim::measure_named("relative_interval", false), run)));
    for (const sim::Measure* measure : tabled_measures(false)) {
      add_comparison(with_theory(Comparison::of(*measure, run)));
    }
    if (run) describe_stops();
    return std::move(text_);
  }

 private:
  static constexpr std::size_t most_rows = 60;

  bool any(const std::function<bool(const sim::PointResult&)>& test) const {
    return std::ranges::any_of(points_, test);
  }

  /// The miner that the sweep changes, or else the first.
  std::string followed_name() const {
    for (const sim::Axis& axis : study_.axes) {
      if (!sim::concerns_one_miner(axis.path) || axis.trail.size() < 2) continue;
      const auto* group = std::get_if<std::size_t>(&axis.trail[1]);
      if (group != nullptr) return study_.points.back().groups[*group].member_name(0);
    }
    return points_.front().miners.front().name;
  }

  /// As few of the path's last steps as tell it from the other axes.
  std::string heading(const sim::Axis& axis) const {
    for (std::size_t dot = axis.path.rfind('.'); dot != std::string::npos && dot > 0;
         dot = axis.path.rfind('.', dot - 1)) {
      const auto ends_alike = [&](const sim::Axis& each) {
        return each.path.ends_with(axis.path.substr(dot));
      };
      if (std::ranges::count_if(study_.axes, ends_alike) == 1) return axis.path.substr(dot + 1);
    }
    return axis.path;
  }

  /// An axis with one value tells no rows apart, so only the first gets a column regardless.
  bool has_column(std::size_t axis) const {
    return axis == 0 || study_.axes[axis].values.size() > 1;
  }

  /// `cells` may return none, for a point that lacks these measures.
  void add_grid(const std::string& title, const Cells& measures,
                const std::function<Cells(const sim::PointResult&)>& cells) {
    Cells headings;
    for (std::size_t axis = 0; axis < study_.axes.size(); ++axis) {
      if (has_column(axis)) headings.push_back(heading(study_.axes[axis]));
    }
    headings.insert(headings.end(), measures.begin(), measures.end());
    Grid grid(headings, headings.size() - measures.size());
    for (std::size_t point = 0; point < std::min(most_rows, points_.size()); ++point) {
      Cells row;
      for (std::size_t axis = 0; axis < study_.axes.size(); ++axis) {
        if (has_column(axis)) row.push_back(study_.describe_value(axis, point));
      }
      std::ranges::move(cells(points_[point]), std::back_inserter(row));
      row.resize(headings.size(), "-");
      grid.add_row(std::move(row));
    }
    text_ += "\n" + wrapped(title) + grid.render();
  }

  void add_miner_grid(const std::string& title, const Cells& measures,
                      const std::function<Cells(const sim::PointResult&, std::size_t)>& cells) {
    add_grid(title, measures, [&](const auto& point) {
      const auto miner = std::ranges::find(point.miners, followed_, &sim::MinerResult::name);
      return miner == point.miners.end() ? Cells{} : cells(point, miner - point.miners.begin());
    });
  }

  bool applies(const sim::Measure& measure) const {
    return any([&](const auto& point) { return !point.column(measure).applies.empty(); });
  }

  void add_comparison(const Comparison& comparison) {
    const sim::Measure& measure = comparison.measure;
    if (!applies(measure) || comparison.headings().empty()) return;
    const auto cells = [&](const sim::PointResult& point, std::size_t miner = 0) {
      return comparison.cells(point.of(measure, miner));
    };
    if (is_per_miner(measure.scope)) {
      add_miner_grid(fmt::format("{} of {}, {}", measure.short_title(), followed_, measure.unit),
                     comparison.headings(), cells);
    } else {
      add_grid(fmt::format("{}, {}", measure.title, measure.unit), comparison.headings(), cells);
    }
  }

  void add_calculated(const std::string& title, const Cells& headings, const Cells& names) {
    add_grid(title, headings, [&](const sim::PointResult& point) {
      Cells row;
      for (const std::string& name : names) {
        row.push_back(formula_cell(sim::measure_named(name, false), point.of(name)));
      }
      return row;
    });
  }

  void describe_predictions() {
    std::vector<const sim::Measure*> listed = tabled_measures(true);
    std::erase_if(listed, [&](const auto* each) { return !each->formula || !applies(*each); });
    Cells headings{"hash share"};
    for (const sim::Measure* measure : listed) headings.push_back(heading_of(*measure));
    add_miner_grid(fmt::format("Miner {} by the formula, in %", followed_), headings,
                   [&](const sim::PointResult& point, std::size_t miner) {
                     Cells row{figure(100 * point.miners[miner].hash_share)};
                     for (const sim::Measure* measure : listed) {
                       row.push_back(formula_cell(*measure, point.of(*measure, miner)));
                     }
                     return row;
                   });
  }

  Comparison with_theory(const Comparison& comparison) const {
    return comparison.as_known_at(points_);
  }

  void describe_deviations() {
    add_grid("Deviations: the best factor of the miner that gains most by one",
             {"miner", "factor", "equilibrium"}, [](const sim::PointResult& point) {
               const auto unknown = [](const auto& curve) { return !curve.best_factor; };
               if (point.deviations.empty() || std::ranges::any_of(point.deviations, unknown))
                 return Cells{};
               const sim::DeviationCurve& keenest =
                   *std::ranges::max_element(point.deviations, {}, [](const auto& curve) {
                     const auto best = std::ranges::find(curve.points, *curve.best_factor,
                                                         &sim::DeviationPoint::factor);
                     return best->gain ? best->gain->mean : best->predicted_gain.value_or(0);
                   });
               Cells row{point.miners[keenest.miner].name,
                         fmt::format("{:g}", *keenest.best_factor)};
               if (point.run && point.run->equilibrium)
                 row.emplace_back(sim::equilibrium_name(point.run->equilibrium->verdict));
               return row;
             });
  }

  void describe_attacks(bool run) {
    add_grid(
        "The chance of a double spend", attack_headings(run), [](const sim::PointResult& point) {
          return point.attack ? attack_cells(point.attack->curve[point.attack->asked]) : Cells{};
        });
    add_calculated("Confirmations that keep that chance below the risk", {"needed"},
                   {"confirmations_needed"});
  }

  void describe_runs() {
    if (const sim::Measure& gain = sim::measure_named("gain", true); applies(gain)) {
      add_comparison(with_theory({.measure = sim::measure_named("share", true), .formula = false}));
      add_comparison(with_theory({gain}));
    }
    for (const sim::Measure* measure : tabled_measures(true)) {
      // What the whole point has too is shown for the whole point.
      if (sim::find_measure(measure->name, false) != nullptr) continue;
      add_comparison(with_theory(Comparison::of(*measure, true)));
    }
    if (std::ranges::any_of(study_.points, &sim::Scenario::power_moves))
      add_comparison({sim::measure_named("blocks_per_work", true)});
    if (applies(sim::measure_named("revenue_per_hour_after_retarget", true))) {
      add_miner_grid(
          fmt::format("Revenue per hour of {}, before and after the first retarget", followed_),
          revenue_headings(), revenue_cells);
    }
    const Comparison stale = with_theory({sim::measure_named("stale_rate", false)});
    Cells headings = stale.headings();
    headings.emplace_back("verdict");
    add_grid("Overall stale rate, %", headings, [&](const sim::PointResult& point) {
      Cells row = stale.cells(point.of(stale.measure));
      row.emplace_back(point.run->theory ? sim::name_of(point.run->theory->verdict) : "-");
      return row;
    });
  }

  void describe_stops() {
    const auto ended_by = [&](sim::Stop stop) {
      return std::ranges::count(points_, stop,
                                [](const auto& point) { return point.run->stopped_by; });
    };
    if (ended_by(sim::Stop::replications) == std::ssize(points_)) return;
    text_ += "\n" +
             wrapped(fmt::format("{} ended on reaching the precision, and {} at max_replications.",
                                 counted(ended_by(sim::Stop::precision), "point"),
                                 ended_by(sim::Stop::max_replications)));
  }

  const sim::Study& study_;
  const std::vector<sim::PointResult>& points_;
  std::string followed_;
  std::string text_;
};

}  // namespace

std::string sweep_table(const sim::Study& study, const sim::StudyResult& result) {
  return SweepTable(study, result).render();
}

}  // namespace hashrace::tools
