#include <fmt/format.h>

#include <algorithm>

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
    const bool market = any([](const auto& point) { return point.market.has_value(); });
    if (market) describe_markets();
    if (any([](const auto& point) { return point.network.has_value(); })) describe_networks();
    if (points_.front().run) {
      describe_runs();
    } else if (!market) {
      describe_predictions();
    }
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

  void add_miner_grid(std::string_view title, const Cells& measures,
                      const std::function<Cells(const sim::MinerResult&)>& cells) {
    add_grid(fmt::format(fmt::runtime(title), followed_), measures, [&](const auto& point) {
      const auto miner = std::ranges::find(point.miners, followed_, &sim::MinerResult::name);
      return miner == point.miners.end() ? Cells{} : cells(*miner);
    });
  }

  void describe_markets() {
    add_grid("Market", {"profit", "total demand", "mean price"}, [](const auto& point) {
      if (!point.market) return Cells{};
      return Cells{figure(point.market->profit, 7), figure(point.market->total_demand),
                   figure(point.market->mean_price)};
    });
  }

  void describe_networks() {
    add_grid("Propagation time, s", {"median", "90th percentile"}, [](const auto& point) {
      if (!point.network) return Cells{};
      return Cells{figure(point.network->percentiles[50], 3),
                   figure(point.network->percentiles[90], 3)};
    });
  }

  void describe_predictions() {
    add_miner_grid("Miner {} by the formula, in %", {"hash share", "win rate", "stale rate"},
                   [](const auto& miner) {
                     return Cells{figure(100 * miner.hash_share),
                                  figure(100 * miner.analytic.win_rate),
                                  figure(100 * miner.analytic.stale_rate, 4)};
                   });
  }

  void describe_runs() {
    add_miner_grid("Win rate of {}, % of all blocks found",
                   {"formula", "simulated", "95% interval"}, [](const auto& miner) {
                     const Reading wins(miner.simulated->win_rate, 100);
                     return Cells{wins.like(miner.analytic.win_rate), wins.mean(), wins.interval()};
                   });
    if (any([](const auto& point) {
          return std::ranges::any_of(point.miners, &sim::MinerResult::deviant);
        })) {
      add_miner_grid("Share of {}, % of accepted blocks",
                     {"Eyal–Sirer", "simulated", "95% interval"}, [](const auto& miner) {
                       const Reading share(miner.simulated->share, 100);
                       const auto& closed_form = miner.analytic.selfish_share;
                       return Cells{closed_form ? share.like(*closed_form) : "-", share.mean(),
                                    share.interval()};
                     });
    }
    if (std::ranges::any_of(study_.points,
                            [](const auto& point) { return point.chain.retarget.has_value(); })) {
      add_miner_grid("Revenue per hour of {}, before and after the first retarget",
                     revenue_headings(), revenue_cells);
    }
    add_grid("Overall stale rate, %", {"formula", "simulated", "95% interval", "verdict"},
             [](const auto& point) {
               const Reading stale(point.run->stale_rate, 100);
               return Cells{stale.like(point.stale_rate), stale.mean(), stale.interval(),
                            std::string(sim::name_of(point.run->validation.verdict))};
             });
    describe_stops();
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
