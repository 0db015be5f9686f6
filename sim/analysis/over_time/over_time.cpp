#include "sim/analysis/over_time/over_time.hpp"

#include <fmt/format.h>

#include "sim/estimate/json_values.hpp"
#include "sim/show/topic.hpp"

namespace hashrace::sim {
namespace {

constexpr auto over_time_paths = keys::names("chain.course");

/// These bound the memory that profiles take.
constexpr std::uint64_t most_profiles = 64;
constexpr std::size_t most_points_with_profile = 100;

/// Of hash power or of a strategy; 0 if there is none.
double last_change(const Race& race) {
  double last = race.moving && !race.moving->changes.empty() ? race.moving->changes.back().time : 0;
  for (const Deviant& each : race.deviants) {
    if (!each.later.empty()) last = std::max(last, each.later.back().from);
  }
  return last;
}

/// The engine keeps the profiles of the first replications.
class TimeInquiry final : public Inquiry {
 public:
  struct Sums {
    std::vector<TimeProfile> profiles;
    std::optional<double> first_end;  ///< of the first replication
  };

  explicit TimeInquiry(bool keeps) : keeps_(keeps) {}

  void add(const Tally& tally, core::Bag& bag) const override {
    Sums& sums = bag.get<Sums>();
    if (!tally.profile) return;
    if (!sums.first_end) sums.first_end = tally.profile->power.until;
    if (keeps_) sums.profiles.push_back(*tally.profile);
  }

  void report(const Plan& plan, const Totals* totals, std::size_t /*points*/,
              PointResult& result) const override {
    if (totals == nullptr) return;
    const Sums& sums = *totals->of_analyses.find<Sums>();
    if (const double last = last_change(plan.race); sums.first_end && sums.first_end < last) {
      result.notes.push_back(
          fmt::format("The first replication ended after {}, before a change that is scheduled for "
                      "{}; raise simulation.blocks.",
                      duration_text(*sums.first_end), duration_text(last)));
    }
    if (sums.profiles.empty()) return;
    Json json{{"replications", sums.profiles.size()}, {"steps", Json::array()}};
    for (const TimeStep& step : common_steps(sums.profiles, plan.race.draws)) {
      Json& entry = json["steps"].emplace_back(Json{{"time", step.time}});
      for (const auto& [name, member] : time_levels) {
        const Level& level = step.*member;
        entry[name] = estimate_json(level.mean);
        if (level.mean) entry[name].update({{"least", level.least}, {"most", level.most}});
      }
    }
    result.findings.push_back({over_time_paths[0], json.dump()});
  }

 private:
  bool keeps_;
};

std::shared_ptr<const Inquiry> follow_over_time(Plan& plan, const Study& study) {
  Race& race = plan.race;
  const bool keeps = study.points.size() <= most_points_with_profile;
  const bool scheduled = last_change(race) > 0;
  if (!race.drifts() || !(keeps || scheduled)) return nullptr;
  race.profiles = keeps ? most_profiles : 1;
  return std::make_shared<TimeInquiry>(keeps);
}

}  // namespace

extern constexpr Analysis over_time_analysis{.paths = over_time_paths,
                                             .prepare = follow_over_time,
                                             .topic = "course",
                                             .show = show_over_time,
                                             .charts = over_time_charts};

}  // namespace hashrace::sim
